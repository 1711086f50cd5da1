chiaro_library(chiaro_document . chiaro_schema)
