#include "server/shading/filters/edge_field.h"

#include <bit>
#include <glm/trigonometric.hpp>

namespace chiaro::shading {

EdgeField::EdgeField(const pb::Breaks& breaks, double reach_px, const frame::Canvas& canvas)
    : kinds(breaks.depth(), breaks.normal(), breaks.material(), breaks.object()),
      crease_radians(static_cast<float>(glm::radians(breaks.crease_angle()))),
      flood_pixels(static_cast<int>(std::ceil(reach_px * canvas.px() + 0.5))) {}

bool EdgeField::absorb(const EdgeField& other) {
  if (kinds != other.kinds || crease_radians != other.crease_radians ||
      is_for_lines != other.is_for_lines) {
    return false;
  }
  flood_pixels = std::max(flood_pixels, other.flood_pixels);
  return true;
}

// Few pixels lie near a break, so only the first draw visits them all.
FilterResult EdgeField::declare(FilterPass& pass) const {
  // Seeds start a pixel out already. Strides of n, n/2 ... 1 carry them 2n - 1 further.
  const unsigned longest = std::bit_floor<unsigned>(std::max(flood_pixels - 1, 1));
  // Smaller cells would cost more in triangles than they save in pixels.
  const int bits = std::max(5, static_cast<int>(std::bit_width(4 * longest)));
  const frame::Cells cells{pass.cleared_target({frame::Format::r8ui, bits, bits},
                                               {.color = glm::uvec4(0), .whole_target = true}),
                           bits};
  const frame::Step::Clear no_seeds{.color = glm::uvec4(UINT32_MAX)};
  frame::TargetId field = pass.cleared_target({frame::Format::rg32ui}, no_seeds);
  frame::TargetId spare = pass.cleared_target({frame::Format::rg32ui}, no_seeds);

  const int owner_bit = is_for_lines ? 1 << pass.index : 0;
  pass.set_values({kinds, {crease_radians, owner_bit, 2 * longest, bits}});
  pass.draw({.shader = "filters/edge_seeds.frag",
             .defines = frame::define_if(pass.gbuffer.in_front != frame::no_target, "BEHIND"),
             .into = field,
             .mask = pass.mask("filters/edge_mask.frag"),
             .marks = cells.marks});
  for (unsigned stride = longest; stride > 0; stride /= 2) {
    pass.set_values({glm::vec4(static_cast<float>(stride))});
    pass.draw({.shader = "filters/jump_flood.frag", .into = spare, .input = field, .cells = cells});
    std::swap(field, spare);
  }
  return {field, cells};
}

}  // namespace chiaro::shading
