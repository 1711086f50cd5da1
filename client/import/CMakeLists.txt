find_package(meshoptimizer REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)
# Its pkg-config file has relative paths in Debian 13.
find_library(DRACO draco REQUIRED)
pkg_check_modules(stb REQUIRED IMPORTED_TARGET stb)

chiaro_library(chiaro_import . chiaro_schema chiaro_image PkgConfig::tinygltf ${DRACO}
               PkgConfig::assimp PkgConfig::stb meshoptimizer::meshoptimizer pugixml::pugixml ZLIB::ZLIB
               LAYERS mesh model plain gltf rewrite fbx collada assimp .)
chiaro_program(chiaro-import chiaro_import)
if(CHIARO_SANITIZE)
  target_compile_definitions(chiaro-import PRIVATE CHIARO_SANITIZED)
endif()
