// Lit spheres in light space (Todo 2013, chapter 6).
#include "lib/images.glsl"

struct Highlight {
  vec2 translate;
  float rotate;
  vec2 scale;
  float offset;
  float shadow;
  // The image shows half a ball, by the sine of the angle.
  bool matcap;
};

vec3 slerp(vec3 from, vec3 to, float t) {
  float angle = angle_of(dot(from, to));
  return direction_or(from * sin((1.0 - t) * angle) + to * sin(t * angle), from);
}

vec3 blinn_light(vec3 l, vec3 v) {
  return slerp(l, direction_or(l + v, l), saturate(2.0 - 2.0 * angle_of(dot(l, v)) / pi));
}

// `p` is in image radii from the centre.
vec4 read_ball(sampler2D image, Highlight look, vec2 p) {
  p = rotation(-look.rotate) * (p - look.translate) / look.scale;
  float given = length(p);
  vec2 heading = given > 1e-9 ? p / given : vec2(1, 0);
  float radius = mix(given, max(given, 1.0), look.shadow);
  radius = look.offset < 0.0 ? 1.0 + smoothstep(-1.0, 0.0, look.offset) * (radius - 1.0)
                             : (1.0 - smoothstep(0.0, 1.0, look.offset)) * radius;
  if (look.matcap) radius = sin(min(radius, 0.5) * pi);
  // Staying inside the rim keeps out whatever surrounds the painted ball.
  float rim = (look.matcap ? 0.99 : 1.0) - 1.0 / float(textureSize(image, 0).y);
  return read_table(image, heading * min(radius, max(rim, 0.0)) * 0.5 + 0.5);
}

// How far the offset is above the one that would read the image at this radius.
float ball_excess(Highlight look, vec2 p, float radius) {
  float given = length(rotation(-look.rotate) * (p - look.translate) / look.scale);
  given = mix(given, max(given, 1.0), look.shadow);
  float eased = given > radius ? 1.0 - radius / given : (1.0 - radius) / (1.0 - given);
  float needed = 0.5 - sin(asin(clamp(1.0 - 2.0 * eased, -1.0, 1.0)) / 3.0);
  return look.offset - (given > radius ? needed : needed - 1.0);
}

vec2 ball_heading(vec3 N, vec3 L, vec3 v) {
  vec3 right = normalize(vec3(1, 0, 0) - v.x * v);
  vec3 up = cross(v, right);
  // The least rotation from v to L is two reflections, and the first leaves right and up alone.
  vec3 between = direction_or(L + v, right);
  vec3 reflected = N - 2.0 * dot(N, between) * between;
  vec2 heading = vec2(dot(reflected, right), dot(reflected, up));
  return dot(heading, heading) > 1e-14 ? normalize(heading) : vec2(1, 0);
}

vec2 ball_point(vec3 N, vec3 L, vec3 v) { return ball_heading(N, L, v) * angle_of(dot(N, L)) / pi; }

vec4 light_space_ball(sampler2D image, Highlight look, vec3 N, vec3 L, vec3 v) {
  vec2 heading = ball_heading(N, L, v);
  float radius = angle_of(dot(N, L)) / pi;

  // That frame must spin as L passes behind the object, so there the image fades to its average.
  const int ring = 32;
  const mat2 ring_step = mat2(0.98078528, 0.19509032, -0.19509032, 0.98078528);
  float fade = 1.0 - smoothstep(radians(6.0), radians(25.0), angle_of(-dot(L, v)));
  vec4 color = vec4(0);
  int i = 0;
  do {
    color += read_ball(image, look, heading * radius) * (i == 0 ? 1.0 - fade : fade / float(ring));
    heading = i == 0 ? vec2(1, 0) : ring_step * heading;
  } while (++i <= ring && fade > 0.0);
  return color;
}
