chiaro_library(chiaro_gl . chiaro_base PkgConfig::epoxy PkgConfig::spdlog)
file(GLOB_RECURSE shaders CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/shaders/*.glsl
     ${PROJECT_SOURCE_DIR}/shaders/*.vert ${PROJECT_SOURCE_DIR}/shaders/*.frag)
chiaro_embed(chiaro_gl shader_files ${PROJECT_SOURCE_DIR}/shaders ${shaders})
