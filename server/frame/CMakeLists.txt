chiaro_library(chiaro_frame . chiaro_geometry chiaro_codec)
