chiaro_library(chiaro_store . chiaro_schema PkgConfig::sqlite3 PkgConfig::spdlog PkgConfig::libzstd
               PkgConfig::libdeflate
               LAYERS database blobs scenes .)
