chiaro_library(chiaro_store . chiaro_schema PkgConfig::sqlite3 PkgConfig::spdlog)
