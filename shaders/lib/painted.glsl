// Painted light and shade, from a table that server/plan/paint_tables.cpp lays out.
#include "lib/gbuffer.glsl"

// Within its part.
uint triangle_of(Surface s) { return texelFetch(shape_buffer, s.pixel, 0).w; }

int paint_link(usamplerBuffer table, int at) { return int(texelFetch(table, at).x); }
float paint_number(usamplerBuffer table, int at) {
  return uintBitsToFloat(texelFetch(table, at).x);
}
vec3 paint_vector(usamplerBuffer table, int at) {
  return vec3(paint_number(table, at), paint_number(table, at + 1), paint_number(table, at + 2));
}

// As `read_grid` in server/scene/offsets.cpp.
float read_grid(usamplerBuffer table, int first, int parts, vec2 place) {
  place = clamp(place, 0.0, 1.0);
  place *= float(parts) / max(place.x + place.y, 1.0);
  int j = min(int(place.y), parts - 1);
  int i = min(int(place.x), parts - 1 - j);
  vec2 part = place - vec2(i, j);
  int here = first + j * (parts + 1) - j * (j - 1) / 2 + i;
  int above = here + parts + 1 - j;
  float rest = 1.0 - part.x - part.y;
  bool upright = rest >= 0.0 || i + j == parts - 1;
  vec3 corners = vec3(paint_number(table, upright ? here : above + 1),
                      paint_number(table, here + 1), paint_number(table, above));
  return dot(corners, upright ? vec3(rest, part) : vec3(-rest, 1.0 - part.yx));
}

float painted_offset(usamplerBuffer table, Surface s) {
  int pages = paint_link(table, s.part);
  if (pages == 0) return 0.0;
  int triangle = int(triangle_of(s));
  int page = paint_link(table, pages + (triangle >> 8));
  int entry = page == 0 ? 0 : paint_link(table, page + (triangle & 255));
  if (entry == 0) return 0.0;
  vec3 from = s.position - paint_vector(table, entry);
  vec2 place = from * mat2x3(paint_vector(table, entry + 3), paint_vector(table, entry + 6));
  return read_grid(table, entry + 10, paint_link(table, entry + 9), place);
}

// For `store_terms` in server/plan/pick.cpp. A float holds whole numbers of 24 bits.
vec4 pick_texel(Surface s, int tone, float excess, float room) {
  uint triangle = triangle_of(s);
  uint rest = (triangle >> 24) | (uint(tone + 1) << 2) | (packHalf2x16(vec2(room, 0)) << 8);
  return vec4(excess, float(triangle & 0xFFFFFFu), float(rest), 1);
}
