# Leaves the package importable at build/python/chiaro, with the generated chiaro.v1 inside.
find_program(PROTOC protoc REQUIRED)
find_program(GRPC_PYTHON_PLUGIN grpc_python_plugin REQUIRED)

set(root ${PROJECT_BINARY_DIR}/python)
set(proto_root ${PROJECT_SOURCE_DIR}/proto)

set(outputs "")
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} chiaro/*.py chiaro/py.typed)
foreach(source ${sources})
  add_custom_command(
    OUTPUT ${root}/${source}
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${root}/${source}
    DEPENDS ${source}
    VERBATIM)
  list(APPEND outputs ${root}/${source})
endforeach()

file(GLOB protos CONFIGURE_DEPENDS ${proto_root}/chiaro/v1/*.proto)
set(stubs ${root}/chiaro/v1/__init__.py ${root}/chiaro/v1/service_pb2_grpc.py)
foreach(proto ${protos})
  get_filename_component(name ${proto} NAME_WE)
  list(APPEND stubs ${root}/chiaro/v1/${name}_pb2.py)
endforeach()
add_custom_command(
  OUTPUT ${stubs}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${root}/chiaro/v1
  COMMAND ${CMAKE_COMMAND} -E touch ${root}/chiaro/v1/__init__.py
  COMMAND ${PROTOC} -I ${proto_root} --python_out ${root} ${protos}
  COMMAND ${PROTOC} -I ${proto_root} --grpc_out ${root}
          --plugin=protoc-gen-grpc=${GRPC_PYTHON_PLUGIN} ${proto_root}/chiaro/v1/service.proto
  DEPENDS ${protos}
  VERBATIM)

add_custom_target(chiaro_python ALL DEPENDS ${outputs} ${stubs})
