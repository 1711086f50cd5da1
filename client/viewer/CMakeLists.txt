option(CHIARO_VIEWER "Build chiaro-view, the only program that needs a window system" ON)
if(NOT CHIARO_VIEWER)
  return()
endif()

find_package(CLI11 REQUIRED)
pkg_check_modules(window REQUIRED IMPORTED_TARGET glfw3 imgui stb freetype2 fontconfig)
if(window_imgui_VERSION VERSION_GREATER_EQUAL 1.89)
  message(WARNING "Leaving out the viewer: it needs Dear ImGui 1.86, and this is ${window_imgui_VERSION}")
  return()
endif()

chiaro_library(chiaro_viewer . chiaro_client CLI11::CLI11 PkgConfig::window PkgConfig::epoxy
               ${CMAKE_DL_LIBS} LAYERS ui model editor tools panels app)
target_compile_definitions(chiaro_viewer PUBLIC IMGUI_DEFINE_MATH_OPERATORS GLFW_INCLUDE_NONE)
chiaro_program(chiaro-view chiaro_viewer)
