// Cast shadows. Mirrors server/plan/shadows.cpp.
//
// Each face of a light has two layers. The first holds the nearest surface, and serves what faces
// the light. The second holds only the far sides of solids, and serves what grazes it or faces
// away: there an object does not shadow itself, so its own terminator is the only one.
#include "lib/gbuffer.glsl"

struct ShadowMap {
  // From camera space into the light's, by rows.
  mat3x4 to_light;
  // Half the map's width, at depth 1 if in perspective; 1 or 0 for perspective; and what takes a
  // depth z to the stored value: z / depth in perspective, else z * (w - depth).
  vec4 lens;
  // A texel's share of half the map; the softness in px; the number of faces.
  vec3 grain;
};

// Cube faces are numbered -z, +z, -x, +x, -y, +y.
int face_toward(vec3 q) {
  vec3 size = abs(q);
  if (size.z >= max(size.x, size.y)) return int(q.z > 0.0);
  return size.x >= size.y ? 2 + int(q.x > 0.0) : 4 + int(q.y > 0.0);
}

// Turns a vector so that the face looks along -z.
vec3 turned_to(int face, vec3 q) {
  q = face < 2 ? q : face < 4 ? q.yzx : q.zxy;
  return (face & 1) == 0 ? q : vec3(-q.x, q.y, -q.z);
}

float is_lit(sampler2DArrayShadow depths, ShadowMap map, int layer, vec3 q) {
  float spread = mix(1.0, max(-q.z, 1e-30), map.lens.y);
  float depth = saturate(map.lens.z * (map.lens.y > 0.0 ? 1.0 / spread : map.lens.w + q.z));
  return textureGrad(depths, vec4(q.xy * 0.5 / (map.lens.x * spread) + 0.5, layer, depth), vec2(0), vec2(0));
}

float cast_shadow(sampler2DArrayShadow depths, ShadowMap map, Surface s, vec3 l) {
  vec3 normal = face_normal_at(s.pixel);
  float facing = dot(normal, l);
  vec3 q = vec4(s.position, 1.0) * map.to_light;
  int face = map.grain.z > 1.0 ? face_toward(q) : 0;
  q = turned_to(face, q);
  if (map.lens.y > 0.0 && q.z >= 0.0) return 0.0;
  vec3 to_light = turned_to(face, vec4(l, 0.0) * map.to_light);
  normal = turned_to(face, vec4(facing < 0.0 ? -normal : normal, 0.0) * map.to_light);

  float texel = map.grain.x * map.lens.x * mix(1.0, length(q), map.lens.y);
  float radius = max(texel, map.grain.y * frame.px * pixel_size_at(s.depth));
  // Lifted to the light's side by enough for a texel's slant, and for the surface to bend up a little.
  q += normal * (2.0 * texel + 0.2 * radius);
  int taps = map.grain.y > 0.0 ? 16 : 4;
  // Pairs of opposite taps on a spiral, so that the edge stays where it is.
  vec2 first_heading = rotation(frame.phase * 180.0 + 20.0)[0];
  const mat2 turn = mat2(0.36237489, 0.93203242, -0.93203242, 0.36237489);
  float near_share = smoothstep(0.05, 0.3, min(facing, dot(s.n, l)));
  // Only a narrow band about the terminator needs both layers.
  bool is_far = near_share == 0.0;
  float shadow = 0.0;
  bool needs_far;
  do {
    vec2 heading = first_heading;
    float lit = 0.0;
    int i = 0;
    do {
      // Each tap slides along the light's ray onto the surface's plane, which cannot shadow itself.
      vec3 aside = vec3(heading * radius * sqrt(float(i | 1) / float(taps)), 0.0);
      float under = -dot(aside, normal);
      float slide = under / max(abs(facing), 0.25);
      vec3 tap = q + aside + to_light * slide + normal * (under - slide * abs(facing));
      // A solid's far side curls back toward the light, so there the taps are lifted clear of it.
      lit += is_lit(depths, map, 2 * face + int(is_far), is_far ? q + aside + normal * radius : tap);
      heading = (i & 1) == 0 ? -heading : turn * heading;
    } while (++i < taps);
    shadow += (1.0 - lit / float(taps)) * (is_far ? 1.0 - near_share : near_share);
    needs_far = !is_far && near_share < 1.0;
    is_far = true;
  } while (needs_far);
  return shadow;
}
