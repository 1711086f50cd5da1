// The camera and the tile being drawn. Pixel rows run down; camera space has y up and looks
// along -z. Mirrors `FrameBlock` in server/frame/blocks.h.
#include "lib/color.glsl"

struct Frame {
  mat4 projection;
  mat4 camera_to_world;
  vec4 clip_plane;
  // A pixel's camera-space x and y at depth 1 are its coordinates times xy, plus zw.
  vec4 ray;
  // Premultiplied linear, and straight sRGB.
  vec4 background;
  vec4 background_srgb;
  // Only pixels from xy up to, but not including, zw hold anything.
  ivec4 area;
  // The tile's corner in the whole frame, with this sample's jitter.
  vec2 origin;
  vec2 frame_size;
  vec2 tile_size;
  // 1 or 0.
  float perspective;
  // A pixel's width in scene units, at depth 1.
  float pixel_size;
  // Device pixels for each reference pixel, which is 1/1080 of the frame's height.
  float px;
  // From 0 to 1 across a frame's samples, to turn sampling patterns by.
  float phase;
  // Pixels between neighbouring samples.
  float sample_spacing;
};

layout(std140, binding = 0) uniform FrameBlock { Frame given_frame; };

// llvmpipe checks bounds on every read of a uniform, which costs more than the shading itself, and
// reads a flat input for nothing. So there passes/screen.vert hands the busiest values on as inputs.
const int relayed_values = 24;
#if defined(SOFTWARE) && defined(SCREEN_FRAGMENT)
layout(location = 0) flat in vec4 relayed_frame[4];
layout(location = 4) flat in ivec4 relayed_area;
Frame frame = Frame(given_frame.projection, given_frame.camera_to_world, given_frame.clip_plane,
                    relayed_frame[0], relayed_frame[1], relayed_frame[2], relayed_area,
                    given_frame.origin, given_frame.frame_size, given_frame.tile_size,
                    relayed_frame[3].x, relayed_frame[3].y, relayed_frame[3].z, relayed_frame[3].w,
                    given_frame.sample_spacing);
// gl_FragCoord reads a uniform too.
layout(location = 29) noperspective in vec2 relayed_place;
#define this_pixel ivec2(relayed_place)
#else
#define frame given_frame
#define this_pixel ivec2(gl_FragCoord.xy)
#endif

vec2 ray_at(vec2 coordinates) { return coordinates * frame.ray.xy + frame.ray.zw; }
float spread_at(float depth) { return mix(1.0, depth, frame.perspective); }
float pixel_size_at(float depth) { return frame.pixel_size * spread_at(depth); }

vec3 position_at(ivec2 pixel, float depth) {
  return vec3(ray_at(vec2(pixel) + 0.5) * spread_at(depth), -depth);
}

vec3 toward_eye(vec2 coordinates) {
  return normalize(vec3(-ray_at(coordinates) * frame.perspective, 1.0));
}

ivec2 clamp_to_area(ivec2 pixel) { return clamp(pixel, frame.area.xy, frame.area.zw - 1); }
bool is_in_area(ivec2 pixel) { return pixel == clamp_to_area(pixel); }

// From premultiplied linear light to what an 8-bit picture holds.
vec4 final_color(vec4 color) {
  if (color.a <= 0.0) return frame.background_srgb;
  vec4 straight = unpremultiplied(color + frame.background * (1.0 - color.a));
  return vec4(to_srgb(straight.rgb), straight.a);
}
