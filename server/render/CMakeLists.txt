chiaro_library(chiaro_render . chiaro_scene chiaro_gl)
