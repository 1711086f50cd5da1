find_package(CLI11 REQUIRED)

chiaro_library(chiaro_cli . chiaro_client CLI11::CLI11 LAYERS flags session scene render farm watch)
chiaro_program(chiaro chiaro_cli)
