foreach(folder codec shapes styles document geometry scene paint frame shading plan gl render store service)
  add_subdirectory(${folder})
endforeach()
