// Marks the pixels beside a break, for jump_flood.frag to spread.
#include "lib/edges.glsl"

// Which kinds count: depth, normal, material, object.
layout(location = 0) uniform bvec4 kinds;
layout(location = 1) uniform float crease_angle;
// For lines, the bit that a part must have to own a break; 0 lets every part.
layout(location = 2) uniform int owner_bit;
layout(location = 0) out uvec2 seed;

struct Sample {
  ivec2 pixel;
  uint id;
  float depth;
  vec3 n;
  // Object, material, group and line bits.
  vec4 ids;
};

Sample sample_at(ivec2 pixel) {
  pixel = clamp_to_area(pixel);
  uvec4 stored = stored_at(pixel);
  return Sample(pixel, stored.z, uintBitsToFloat(stored.y), unpack_direction(stored.x),
                part_row(part_of(stored.z), row_ids));
}

// How much deeper the face at `from` would be if it went on to the pixel `to`.
float expected_step(Sample from, ivec2 to) {
  vec3 face = face_normal_at(from.pixel);
  vec3 sideways = position_at(to, from.depth) - position_at(from.pixel, from.depth);
  float approach = dot(face, vec3(ray_at(vec2(to) + 0.5) * frame.perspective, -1.0));
  return -dot(face, sideways) / min(approach, -1e-4);
}

// On an unbroken surface, however steep, the step lies between those that its two ends expect.
bool is_depth_break(Sample a, Sample b) {
  vec2 expected = vec2(expected_step(a, b.pixel), -expected_step(b, a.pixel));
  float gentler = min(abs(expected.x), abs(expected.y));
  float pixel = pixel_size_at(min(a.depth, b.depth));
  // A silhouette's last face is edge-on, and would otherwise explain any gap behind it.
  float steepest = max(8.0 * gentler, 20.0 * pixel);
  expected = clamp(expected, -steepest, steepest);
  float slack = 2.0 * pixel * max(frame.px, 1.0) + 0.5 * gentler;
  float step = b.depth - a.depth;
  return step < min(expected.x, expected.y) - slack || step > max(expected.x, expected.y) + slack;
}

// A crease turns the normal more than the bend beside it does, at any resolution.
bool is_crease(Sample a, Sample b) {
  vec3 before = unpack_direction(stored_at(clamp_to_area(2 * a.pixel - b.pixel)).x);
  vec3 after = unpack_direction(stored_at(clamp_to_area(2 * b.pixel - a.pixel)).x);
  float bend = angle_of(max(dot(before, a.n), dot(after, b.n)));
  return angle_of(dot(a.n, b.n)) - 1.5 * bend > crease_angle;
}

bool may_own(Sample s) { return s.id != 0u && (int(s.ids.w) & owner_bit) == owner_bit; }

// A quick test that most pixels pass. The target starts as `no_seed`.
bool is_surely_smooth(ivec2 pixel) {
  uvec4 here = stored_at(pixel);
  float depth = uintBitsToFloat(here.y);
  vec2 normal = unpack_pair(here.x);
  bool same = true;
  vec2 worst = vec2(0);
  for (int axis = 0; axis < 2; ++axis) {
    uvec4 a = stored_at(clamp_to_area(pixel - ivec2(1 - axis, axis)));
    uvec4 b = stored_at(clamp_to_area(pixel + ivec2(1 - axis, axis)));
    vec4 turns = abs(vec4(unpack_pair(a.x), unpack_pair(b.x)) - normal.xyxy);
    same = same && a.z == here.z && b.z == here.z;
    worst = max(worst, vec2(abs(uintBitsToFloat(a.y) + uintBitsToFloat(b.y) - 2.0 * depth),
                            max(turns.x + turns.y, turns.z + turns.w)));
  }
  // A step across the octahedral map turns the normal by less than three times its length.
  return same && worst.x <= pixel_size_at(depth) && 3.0 * worst.y <= crease_angle;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  if (is_surely_smooth(pixel)) discard;
  Sample here = sample_at(pixel);
  vec3 toward_breaks = vec3(0);
  ivec2 last_break = ivec2(0);
  ivec2 owner = ivec2(0);
  float owner_depth = 3e38;
  for (int i = 0; i < 4; ++i) {
    ivec2 way = i < 2 ? ivec2(2 * i - 1, 0) : ivec2(0, 2 * i - 5);
    Sample there = sample_at(pixel + way);
    bool both = here.id != 0u && there.id != 0u;
    bool apart = both ? is_depth_break(here, there) : here.id != there.id;
    bool other_object = both ? here.ids.x != there.ids.x : apart;
    bool counts = (kinds.x && apart) || (kinds.w && other_object) ||
                  (kinds.z && both && !other_object && here.ids.y != there.ids.y) ||
                  (kinds.y && both && !apart && is_crease(here, there));
    // The nearer side owns a break. Where two surfaces meet, either may.
    bool nearer = there.id == 0u || (here.id != 0u && here.depth <= there.depth);
    bool ours = may_own(here) && (nearer || (!apart && !may_own(there)));
    bool theirs = may_own(there) && (!nearer || !apart);
    if (!counts || !(ours || theirs)) continue;
    toward_breaks += vec3(way, 1);
    last_break = way;
    if ((ours ? here.depth : there.depth) < owner_depth) {
      owner = ours ? here.pixel : there.pixel;
      owner_depth = ours ? here.depth : there.depth;
    }
  }
  // Between two breaks at a corner, which puts the seeds of a diagonal on the diagonal.
  ivec2 offset = toward_breaks.z == 2.0 ? ivec2(toward_breaks.xy) : ivec2(toward_breaks.xy) * 2;
  seed = last_break == ivec2(0) ? no_seed : uvec2(pack_place(pixel * 4 + 2 + offset), pack_place(owner));
}
