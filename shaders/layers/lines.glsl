#include "filters/edge_field.glsl"
#include "lib/batch.glsl"

// The surface whose line may cover a pixel. With no break near, any surface will do.
Surface line_owner(uvec2 seed) { return surface_at(clamp_to_area(unpack_place(seed.y))); }

// Whether the owner's line lies over something other than a surface of its own style.
bool overhangs(Surface owner, int style_here) {
#if defined(OVERHANG)
  return true;
#elif defined(MERGED)
  return owner.style != style_here;
#else
  return false;
#endif
}

// A line that ends behind something must not spill over it.
bool hides_line(uvec4 here, Surface owner, float away) {
  return here.z != 0u && part_of(here.z) != owner.part &&
         owner.depth - uintBitsToFloat(here.y) > 12.0 * (away + 1.0) * pixel_size_at(owner.depth);
}

// `width` is in pixels.
float line_coverage(ivec2 pixel, uvec2 seed, Surface owner, bool overhanging, float width) {
  float away = distance_to_seed(pixel, seed);
  bool hidden = hides_line(gbuffer_at(pixel), owner, away);
#ifdef BEHIND
  // An opaque surface stays from layer to layer, and its line is drawn in the first that shows it.
  hidden = hidden || (overhanging && !can_be_seen_through(owner.part) &&
                      imageLoad(front_buffer, owner.pixel).z == gbuffer_at(owner.pixel).z &&
                      !hides_line(imageLoad(front_buffer, pixel), owner, away));
#endif
  if (seed == no_seed || !is_in_batch(owner) || hidden) return 0.0;
  // The part of the pixel's width that lies inside the line.
  return saturate(min(away + 0.5, width / 2.0) - max(away - 0.5, -width / 2.0));
}
