chiaro_library(chiaro_geometry . chiaro_base)
