find_package(meshoptimizer REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(chiaro-import ${sources})
target_link_libraries(chiaro-import PRIVATE chiaro_schema PkgConfig::tinygltf PkgConfig::draco
                      PkgConfig::assimp meshoptimizer::meshoptimizer ZLIB::ZLIB)
