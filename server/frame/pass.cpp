#include "server/frame/pass.h"

namespace chiaro::frame {

std::vector<Input> inputs_of(const GBuffer& gbuffer) {
  std::vector<Input> inputs;
  const auto add = [&](int unit, TargetId target, TargetUse::Access access) {
    if (target != no_target) inputs.push_back({unit, TargetUse{target, access}});
  };
  add(image_unit::surface, gbuffer.surface(), TargetUse::Access::load);
  add(image_unit::surface_in_front, gbuffer.in_front, TargetUse::Access::load);
  for (int unit = 1; unit < std::ssize(gbuffer.textures); ++unit) {
    add(unit, gbuffer.textures.at(unit), TargetUse::Access::fetch);
  }
  return inputs;
}

}  // namespace chiaro::frame
