// Marks the pixels beside a break, for jump_flood.frag to spread, and the cells of a coarse grid
// that they can reach. The target starts as `no_seed`.
#include "filters/edge_field.glsl"
#include "filters/gaussian.glsl"
#include "lib/values.glsl"

layout(early_fragment_tests) in;
// Which kinds count: depth, normal, material, object.
#define kinds bvec4(VALUE(0))
#define crease_angle VALUE(1).x
// For lines, the bit that a part must have to own a break; 0 lets every part.
#define owner_bit int(VALUE(1).y)
// In pixels, and at most half a cell.
#define reach int(VALUE(1).z)
#define bits int(VALUE(1).w)
layout(binding = 2, r8ui) writeonly uniform uimage2D cell_marks;
layout(location = 0) out uvec2 seed;

struct Sample {
  ivec2 pixel;
  uint id;
  float depth;
  vec3 n;
  // Object, material, style and line bits.
  vec4 ids;
};

Sample sample_at(ivec2 pixel) {
  pixel = clamp_to_area(pixel);
  uvec4 texel = gbuffer_at(pixel);
  return Sample(pixel, texel.z, uintBitsToFloat(texel.y), unpack_direction(texel.x),
                part_row(part_of(texel.z), row_ids));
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
  vec3 before = unpack_direction(gbuffer_at(clamp_to_area(2 * a.pixel - b.pixel)).x);
  vec3 after = unpack_direction(gbuffer_at(clamp_to_area(2 * b.pixel - a.pixel)).x);
  float bend = angle_of(max(dot(before, a.n), dot(after, b.n)));
  return angle_of(dot(a.n, b.n)) - 1.5 * bend > crease_angle;
}

// Whether a surface only seems to end, because at the neighbour it came in an earlier layer.
bool was_peeled_at(Sample surface, ivec2 neighbour) {
#ifdef BEHIND
  uvec4 front = imageLoad(front_buffer, neighbour);
  float slack = depth_tolerance(gbuffer_at(surface.pixel));
  return surface.id != 0u && can_be_seen_through(part_of(surface.id)) &&
         (front.z == 0u || uintBitsToFloat(front.y) > surface.depth - (front.z == surface.id ? slack : 0.0));
#else
  return false;
#endif
}

bool may_own(Sample s) { return s.id != 0u && (int(s.ids.w) & owner_bit) == owner_bit; }

// The sum of the ways to the breaks found so far, and their number.
vec3 toward_breaks = vec3(0);
ivec2 owner = ivec2(0);
float owner_depth = 3e38;

void look(Sample here, ivec2 way) {
  Sample there = sample_at(here.pixel + way);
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
  if (!counts || !(ours || theirs)) return;
  if (was_peeled_at(here, there.pixel) || was_peeled_at(there, here.pixel)) return;
  toward_breaks += vec3(way, 1);
  if ((ours ? here.depth : there.depth) < owner_depth) {
    owner = ours ? here.pixel : there.pixel;
    owner_depth = ours ? here.depth : there.depth;
  }
}

void main() {
  ivec2 pixel = this_pixel;
  Sample here = sample_at(pixel);
  look(here, ivec2(-1, 0));
  look(here, ivec2(1, 0));
  look(here, ivec2(0, -1));
  look(here, ivec2(0, 1));
  if (toward_breaks.z == 0.0) discard;
  ivec4 box = ivec4(clamp_to_area(pixel - reach), clamp_to_area(pixel + reach)) >> bits;
  FOUR_TIMES(k, imageStore(cell_marks, ivec2(box[k & 2], box[1 + k % 2 * 2]), uvec4(1)))
  // Between two breaks at a corner, which puts the seeds of a diagonal on the diagonal.
  ivec2 offset = toward_breaks.z == 2.0 ? ivec2(toward_breaks.xy) : ivec2(toward_breaks.xy) * 2;
  seed = uvec2(pack_place(pixel * 4 + 2 + offset), pack_place(owner));
}
