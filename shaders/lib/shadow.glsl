// Cast shadows. Mirrors server/render/shadow_plan.h.
//
// Each face of a light has two layers. The first holds the nearest surface, and serves what faces
// the light. The second holds only the far sides of solids, and serves what grazes it or faces
// away: there an object does not shadow itself, so its own terminator is the only one.
#include "lib/surface.glsl"

struct ShadowMap {
  // From camera space into the light's, by rows.
  mat3x4 to_light;
  // Half the map's width, at depth 1 if in perspective; 1 or 0 for perspective; and what takes a
  // depth z to the stored value: z / depth in perspective, else z * (w - depth).
  vec4 lens;
  // A texel's share of half the map; the softness in px; the number of faces.
  vec3 grain;
};

// Turns q so that the cube face that it lies in looks along -z, and returns that face.
float turn_to_face(inout vec3 q) {
  vec3 size = abs(q);
  float axis = size.z >= max(size.x, size.y) ? 0.0 : size.x >= size.y ? 1.0 : 2.0;
  q = axis == 0.0 ? q : axis == 1.0 ? q.yzx : q.zxy;
  bool behind = q.z > 0.0;
  if (behind) q.xz = -q.xz;
  return 2.0 * axis + float(behind);
}

float cast_shadow(sampler2DArrayShadow depths, ShadowMap map, Surface s, vec3 l) {
  vec3 face_normal = face_normal_at(s.pixel);
  float facing = dot(face_normal, l);
  float distance = length(vec4(s.position, 1.0) * map.to_light);
  float texel = map.grain.x * map.lens.x * mix(1.0, distance, map.lens.y);
  float radius = max(texel, map.grain.y * frame.px * pixel_size_at(s.depth));
  // Far enough toward the light's side of the surface that no tap can fall behind it.
  vec3 lifted = s.position + face_normal * (facing < 0.0 ? -1.0 : 1.0) * (radius + 1.5 * texel);
  vec3 q = vec4(lifted, 1.0) * map.to_light;
  float face = map.grain.z > 1.0 ? turn_to_face(q) : 0.0;
  if (map.lens.y > 0.0 && q.z >= 0.0) return 0.0;

  float scale = 0.5 / (map.lens.x * mix(1.0, -q.z, map.lens.y));
  vec2 centre = q.xy * scale + 0.5;
  float depth = saturate(map.lens.y > 0.0 ? map.lens.z / -q.z : map.lens.z * (map.lens.w + q.z));
  int taps = map.grain.y > 0.0 ? 16 : 4;
  // Pairs of opposite taps on a spiral, so that the edge stays where it is.
  vec2 heading = rotation(frame.phase * 180.0 + 20.0)[0];
  const mat2 turn = mat2(0.36237489, 0.93203242, -0.93203242, 0.36237489);
  vec2 lit = vec2(0);
  for (int i = 0; i < taps; ++i) {
    vec2 tap = centre + heading * radius * scale * sqrt((float(i | 1)) / float(taps));
    lit += vec2(textureGrad(depths, vec4(tap, 2.0 * face, depth), vec2(0), vec2(0)),
                textureGrad(depths, vec4(tap, 2.0 * face + 1.0, depth), vec2(0), vec2(0)));
    heading = (i & 1) == 0 ? -heading : turn * heading;
  }
  vec2 shadow = 1.0 - lit / float(taps);
  return max(shadow.y, shadow.x * smoothstep(0.05, 0.3, min(facing, dot(s.n, l))));
}
