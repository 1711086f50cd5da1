// Images laid over the surface. They are stored premultiplied, so that filtering leaves no fringe.
//
// Mipmap levels come from stored or worked-out slopes: the screen's own derivatives would reach
// across silhouettes.
#include "lib/gbuffer.glsl"

struct Placement {
  vec2 scale;
  vec2 translate;
  float rotate;
};

vec4 read_placed(sampler2D image, Placement place, vec2 point, vec2 along_x, vec2 along_y) {
  mat2 linear = mat2(place.scale.x, 0, 0, place.scale.y) * rotation(place.rotate);
  return textureGrad(image, linear * point + place.translate, linear * along_x, linear * along_y);
}

vec4 uv_image(sampler2D image, Placement place, Surface s) {
  // About the middle of UV space, so that a decal or a wheel turns in place.
  place.translate += place.scale * (0.5 - rotation(place.rotate) * vec2(0.5));
  uvec2 slopes = texelFetch(uv_buffer, s.pixel, 0).zw;
  return read_placed(image, place, uv_of(s), unpackHalf2x16(slopes.x) / uv_slope_scale,
                     unpackHalf2x16(slopes.y) / uv_slope_scale);
}

vec4 screen_image(sampler2D image, Placement place, Surface s) {
  vec2 size = vec2(textureSize(image, 0));
  place.scale.x *= size.y / size.x;
  float pixel = 1.0 / frame.frame_size.y;
  // Blurring over a whole pixel would wipe out hatching in a small frame before it is thresholded.
  vec2 x = vec2(pixel * frame.sample_spacing, 0);
  return read_placed(image, place, (vec2(s.pixel) + 0.5 + frame.origin) * pixel, x, x.yx);
}

vec4 triplanar_image(sampler2D image, Placement place, Surface s) {
  vec3 p = relative_position(s);
  vec3 weights = unpack_direction(texelFetch(rest_buffer, s.pixel, 0).w);
  weights *= weights;
  weights *= weights;
  weights *= weights;
  float pixel = pixel_size_at(s.depth) * part_row(s.part, row_traits).z *
                inversesqrt(max(dot(s.n, s.v), 0.2));
  vec2 x = vec2(pixel, 0);
  return (weights.x * read_placed(image, place, 0.5 - p.zy, x, x.yx) +
          weights.y * read_placed(image, place, 0.5 + p.xz, x, x.yx) +
          weights.z * read_placed(image, place, 0.5 + vec2(p.x, -p.y), x, x.yx)) /
         (weights.x + weights.y + weights.z);
}

// For images that are tables: x runs right and y up, from 0 to 1.
vec4 read_table(sampler2D image, vec2 point) {
  return textureLod(image, vec2(point.x, 1.0 - point.y), 0.0);
}
