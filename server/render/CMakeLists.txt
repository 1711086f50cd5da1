chiaro_library(chiaro_render . chiaro_frame chiaro_gl)
