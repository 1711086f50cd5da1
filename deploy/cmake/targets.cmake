# A folder is a target, and may include only the folders of what it links.

# Compiles each folder of `target`'s sources as one unit.
function(chiaro_join_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${CHIARO_UNITY} UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  if(target IN_LIST CHIARO_UNOPTIMIZED)
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

# chiaro_library(NAME FOLDER [LIBRARY]... [LAYERS SUBFOLDER...])
#
# A static library of every source under FOLDER but its main.cpp. Each of LAYERS may include only
# those before it; "." stands for FOLDER's own files.
function(chiaro_library name folder)
  cmake_parse_arguments(PARSE_ARGV 2 given "" "" LAYERS)
  get_filename_component(folder ${folder} ABSOLUTE)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${folder}/main.cpp)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${given_UNPARSED_ARGUMENTS})
  chiaro_join_sources(${name})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
  set_target_properties(${name} PROPERTIES CHIARO_INCLUDES ${folder}/ CHIARO_LAYERS "${given_LAYERS}")
  set_property(GLOBAL APPEND PROPERTY CHIARO_LIBRARIES ${name})
endfunction()

# The program that this folder's main.cpp starts.
function(chiaro_program name library)
  add_executable(${name} main.cpp)
  target_link_libraries(${name} PRIVATE ${library} ${ARGN})
  if(library IN_LIST CHIARO_UNOPTIMIZED)
    target_compile_options(${name} PRIVATE -O0)
  endif()
endfunction()

# The starts of the includes that `target` and what it links provide.
function(chiaro_reachable_includes target result)
  get_target_property(waiting ${target} LINK_LIBRARIES)
  list(APPEND waiting ${target})
  set(seen "")
  set(includes "")
  while(waiting)
    list(POP_FRONT waiting next)
    if(NOT TARGET "${next}" OR next IN_LIST seen)
      continue()
    endif()
    list(APPEND seen ${next})
    get_property(own TARGET ${next} PROPERTY CHIARO_INCLUDES)
    get_property(linked TARGET ${next} PROPERTY INTERFACE_LINK_LIBRARIES)
    list(APPEND includes ${own})
    list(APPEND waiting ${linked})
  endwhile()
  set(${result} ${includes} PARENT_SCOPE)
endfunction()

# Makes each library's build start with check-includes.cmake. Call it once all of them exist.
function(chiaro_check_layers)
  set_target_properties(chiaro_messages PROPERTIES CHIARO_INCLUDES "chiaro/v1/;google/protobuf/")
  set_target_properties(PkgConfig::epoxy PROPERTIES CHIARO_INCLUDES epoxy/)
  set_target_properties(PkgConfig::grpc++ PROPERTIES CHIARO_INCLUDES "grpc/;grpcpp/")
  set(script ${PROJECT_SOURCE_DIR}/deploy/cmake/check-includes.cmake)
  get_property(libraries GLOBAL PROPERTY CHIARO_LIBRARIES)
  foreach(library ${libraries})
    get_target_property(folder ${library} CHIARO_INCLUDES)
    get_target_property(layers ${library} CHIARO_LAYERS)
    chiaro_reachable_includes(${library} allowed)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}*.cpp ${folder}*.h)
    set(stamp ${PROJECT_BINARY_DIR}/CMakeFiles/${library}.layers)
    add_custom_command(
      OUTPUT ${stamp}
      COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFOLDER=${folder} "-DALLOWED=${allowed}"
              "-DLAYERS=${layers}" -P ${script}
      COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
      DEPENDS ${files} ${script}
      COMMENT "Checking the includes of ${folder}"
      VERBATIM)
    add_custom_target(${library}_layers DEPENDS ${stamp})
    add_dependencies(${library} ${library}_layers)
  endforeach()
endfunction()
