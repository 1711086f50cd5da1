find_package(Eigen3 REQUIRED NO_MODULE)
chiaro_library(chiaro_paint . chiaro_scene)
target_link_libraries(chiaro_paint PRIVATE Eigen3::Eigen)
# GCC only vectorises the loops over pixels with these.
target_compile_options(chiaro_paint PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math)
