chiaro_library(chiaro_store . chiaro_document PkgConfig::sqlite3 PkgConfig::spdlog PkgConfig::libzstd
               PkgConfig::libdeflate
               LAYERS database blobs scenes .)
