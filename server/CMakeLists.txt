foreach(folder codec shapes styles geometry scene paint gl render store service)
  add_subdirectory(${folder})
endforeach()
