// The numbers of a material batch. `VALUE(i)` holds what all of its styles share, and `STYLE(i)` the
// numbers of the style at the surface `s`. A MERGED batch has several styles of one structure.
#include "lib/gbuffer.glsl"
#include "lib/values.glsl"

// Its styles are numbered in a row.
#define first_style int(VALUE(0).x)
#define style_count int(VALUE(0).y)

bool is_in_batch(Surface s) { return uint(s.style - first_style) < uint(style_count); }

#ifdef MERGED
layout(binding = 17) uniform samplerBuffer style_table;
// A line's owner may lie outside the batch, where any style's numbers will do.
#define STYLE(i) texelFetch(style_table, clamp(s.style - first_style, 0, style_count - 1) * STYLE_ROWS + i)
#else
#define STYLE(i) VALUE((SHARED_ROWS + i))
#endif
