#include "proto/schema/channel.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/quaternion.hpp>
#include "proto/base/ease.h"

namespace chiaro {

std::vector<double> sample_channel(const v1::Model::Channel& channel, double time) {
  using Channel = v1::Model::Channel;
  const auto& times = channel.times();
  const bool is_cubic = channel.interpolation() == Channel::INTERPOLATION_CUBIC;
  const int stride = channel.values_size() / times.size();
  const int width = is_cubic ? stride / 3 : stride;
  // `part` is -1 for a cubic key's in-tangent and 1 for its out-tangent.
  const auto read = [&](int key, int part) {
    const auto first =
        channel.values().begin() + key * stride + (is_cubic ? (part + 1) * width : 0);
    return std::vector<double>(first, first + width);
  };
  const int next = static_cast<int>(std::ranges::upper_bound(times, time) - times.begin());
  const int key = std::max(next - 1, 0);
  std::vector<double> value = read(key, 0);
  if (next == 0 || next == times.size() || channel.interpolation() == Channel::INTERPOLATION_STEP) {
    return value;
  }
  const double duration = times[next] - times[key];
  const double t = std::clamp((time - times[key]) / duration, 0.0, 1.0);
  const std::vector<double> end = read(next, 0);
  if (!is_cubic && channel.property() == Channel::PROPERTY_ROTATION) {
    const auto unit = [](const std::vector<double>& xyzw) {
      return glm::normalize(glm::dquat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
    };
    const glm::dquat turn = glm::slerp(unit(value), unit(end), t);
    return {turn.x, turn.y, turn.z, turn.w};
  }
  const std::vector<double> out = read(key, 1);
  const std::vector<double> in = read(next, -1);
  for (int i = 0; i < width; ++i) {
    value[i] = std::lerp(value[i], end[i], is_cubic ? ease(t) : t);
    if (is_cubic) value[i] += duration * t * (1 - t) * ((1 - t) * out[i] - t * in[i]);
  }
  return value;
}

}  // namespace chiaro
