chiaro_library(chiaro_shading . chiaro_frame chiaro_scene)

# Each file in layers/ and signals/ defines one kind, and is named after the kind's field in the
# schema: layers/tones.cpp defines `tones_layer`. The tables of kinds are made from the file names.
set(tables "#include \"server/shading/kinds.h\"\nnamespace chiaro::shading {\n")
foreach(family Layer Signal)
  string(TOLOWER ${family} suffix)
  file(GLOB files CONFIGURE_DEPENDS ${suffix}s/*.cpp)
  set(rows "")
  foreach(file ${files})
    cmake_path(GET file STEM name)
    string(APPEND tables "extern const ${family}Kind ${name}_${suffix};\n")
    string(APPEND rows "{\"${name}\", &${name}_${suffix}}, ")
  endforeach()
  string(APPEND tables "KindsByName<${family}Kind> ${suffix}_kinds() { return {${rows}}; }\n")
endforeach()
file(CONFIGURE OUTPUT kind_tables.inc CONTENT "${tables}}\n")
target_include_directories(chiaro_shading PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
