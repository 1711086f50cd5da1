// A pass's numbers. For a style, server/shading/shader_builder.cpp defines VALUE_COUNT and hands out
// the places.
#include "lib/frame.glsl"

#ifndef VALUE_COUNT
#define VALUE_COUNT 2
#endif

layout(std140, binding = 2) uniform Values { vec4 values[VALUE_COUNT]; };

#if defined(SOFTWARE) && defined(SCREEN_FRAGMENT)
layout(location = 5) flat in vec4 relayed[relayed_values];
#define VALUE(i) (i < relayed_values ? relayed[i % relayed_values] : values[i])
#else
#define VALUE(i) values[i]
#endif
