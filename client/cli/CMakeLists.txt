find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(chiaro ${sources})
target_link_libraries(chiaro PRIVATE chiaro_client CLI11::CLI11)
