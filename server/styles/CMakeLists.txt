chiaro_library(chiaro_styles . chiaro_schema chiaro_image)
file(GLOB style_files CONFIGURE_DEPENDS library/*.yaml)
chiaro_embed(chiaro_styles embedded_styles ${CMAKE_CURRENT_SOURCE_DIR}/library ${style_files})
