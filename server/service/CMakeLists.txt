find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

chiaro_library(chiaro_service . chiaro_store chiaro_plan chiaro_render chiaro_paint chiaro_scene chiaro_styles
               chiaro_codec PkgConfig::grpc++ ${GRPC_REFLECTION} PkgConfig::prometheus
               PkgConfig::systemd
               LAYERS support access scheduling transport core editing views calls operations .)
chiaro_program(chiarod chiaro_service)
