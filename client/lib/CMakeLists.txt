chiaro_library(chiaro_client . chiaro_schema)
target_link_libraries(chiaro_client PRIVATE chiaro_stubs PkgConfig::liblz4 PkgConfig::libdeflate
                                            PkgConfig::libturbojpeg PkgConfig::libzstd)
