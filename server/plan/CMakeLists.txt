chiaro_library(chiaro_plan . chiaro_shading chiaro_paint)
