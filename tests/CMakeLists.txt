find_package(GTest REQUIRED)

# One GoogleTest program for each folder of *_test.cpp files. pytest finds and runs them.
function(chiaro_unit_tests name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE GTest::gtest_main GTest::gmock ${ARGN})
  target_compile_options(${name}_test PRIVATE -O0)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endfunction()

chiaro_unit_tests(schema proto chiaro_schema)
chiaro_unit_tests(codec server/codec chiaro_codec)
chiaro_unit_tests(shapes server/shapes chiaro_shapes)
chiaro_unit_tests(geometry server/geometry chiaro_geometry)
chiaro_unit_tests(render server/render chiaro_schema)
chiaro_unit_tests(store server/store chiaro_store)
chiaro_unit_tests(client client/lib chiaro_client)
set_source_files_properties(client/lib/vectors_test.cpp PROPERTIES
  COMPILE_DEFINITIONS CHIARO_VECTORS="${CMAKE_CURRENT_SOURCE_DIR}/vectors")
chiaro_unit_tests(service server/service chiaro_service)

add_subdirectory(fuzz)
if(CHIARO_SANITIZE)
  add_subdirectory(sanitizers)
endif()
