foreach(folder lib import cli python)
  add_subdirectory(${folder})
endforeach()
