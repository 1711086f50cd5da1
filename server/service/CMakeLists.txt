find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(chiarod ${sources})
target_link_libraries(chiarod PRIVATE chiaro_store chiaro_render chiaro_scene chiaro_styles
                                      chiaro_codec PkgConfig::grpc++ ${GRPC_REFLECTION})
