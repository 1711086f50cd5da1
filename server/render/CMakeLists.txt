chiaro_library(chiaro_render . chiaro_paint chiaro_gl chiaro_codec)
