chiaro_library(chiaro_shapes . chiaro_base chiaro_messages)
