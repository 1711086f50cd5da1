cmake_minimum_required(VERSION 3.25)
project(chiaro VERSION 0.1.0 LANGUAGES C CXX)

option(CHIARO_TESTS "Build the unit tests" ON)
option(CHIARO_WERROR "Treat warnings as errors" ON)
option(CHIARO_UNITY "Compile each folder as one unit, which reads its headers once" ON)
set(CHIARO_UNOPTIMIZED "" CACHE STRING "Targets to build with -O0, for quick edits")
set(CHIARO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  # With paths relative to the checkout, a second clone finds the first one's results.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${CHIARO_WERROR}>:-Werror>)
add_link_options(-Wl,--as-needed)
if(CHIARO_SANITIZE)
  add_compile_options(-fsanitize=${CHIARO_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${CHIARO_SANITIZE})
endif()
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
foreach(module protobuf grpc++ yaml-cpp libcrypto spdlog sqlite3 epoxy spng libturbojpeg liblz4
               libdeflate libzstd OpenEXR tinygltf assimp)
  pkg_check_modules(${module} REQUIRED IMPORTED_TARGET ${module})
endforeach()

include(deploy/cmake/targets.cmake)

# Compiles text files into `target` as `std::span<const EmbeddedFile> function()`.
function(chiaro_embed target function root)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} -DROOT=${root} "-DFILES=${ARGN}"
            -DOUTPUT=${output} -P ${PROJECT_SOURCE_DIR}/deploy/embed.cmake
    DEPENDS ${ARGN} ${PROJECT_SOURCE_DIR}/deploy/embed.cmake
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

add_subdirectory(proto)
add_subdirectory(server)
add_subdirectory(client)
# The installed client is linked into plug-ins, which are shared objects.
foreach(library chiaro_base chiaro_messages chiaro_stubs chiaro_schema chiaro_client)
  set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${library} PRIVATE -fno-semantic-interposition)
endforeach()
chiaro_check_layers()
add_subdirectory(deploy)
if(CHIARO_TESTS)
  add_subdirectory(tests)
endif()
