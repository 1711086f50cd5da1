#include "client/import/motion.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>
#include <set>

#include "client/import/transform.h"

namespace chiaro {
namespace {

using Channel = v1::Model::Channel;

glm::dvec4 sample(const Channel& channel, double time) {
  const bool is_rotation = channel.property() == Channel::PROPERTY_ROTATION;
  const bool is_cubic = channel.interpolation() == Channel::INTERPOLATION_CUBIC;
  const int width = is_rotation ? 4 : 3;
  // `side` is -1 for the in-tangent and 1 for the out-tangent.
  const auto stored = [&](int key, int side = 0) {
    glm::dvec4 value(0);
    const int first = (is_cubic ? key * 3 + 1 + side : key) * width;
    for (int i = 0; i < width; ++i) value[i] = channel.values(first + i);
    return value;
  };
  const auto& times = channel.times();
  const int next = static_cast<int>(std::ranges::upper_bound(times, time) - times.begin());
  if (next == 0) return stored(0);
  const int key = next - 1;
  if (next == times.size() || channel.interpolation() == Channel::INTERPOLATION_STEP) {
    return stored(key);
  }
  const double span = static_cast<double>(times[next]) - times[key];
  const double t = (time - times[key]) / span;
  if (is_cubic) {
    return glm::mix(stored(key), stored(next), t * t * (3 - 2 * t)) +
           span * t * (1 - t) * ((1 - t) * stored(key, 1) - t * stored(next, -1));
  }
  if (is_rotation) return xyzw(glm::slerp(quaternion(stored(key)), quaternion(stored(next)), t));
  return glm::mix(stored(key), stored(next), t);
}

Transform rest_pose(const v1::Model::Node& node) {
  Transform pose;
  if (!node.translation().empty()) pose.translation = glm::make_vec3(node.translation().data());
  if (!node.rotation().empty()) pose.rotation = quaternion(glm::make_vec4(node.rotation().data()));
  if (!node.scale().empty()) pose.scale = glm::make_vec3(node.scale().data());
  return pose;
}

}  // namespace

Motion::Motion(const v1::Model& model, uint32_t node) {
  while (true) {
    Link& link = links_.emplace_back(Link{&model.nodes(static_cast<int>(node))});
    if (!model.animations().empty()) {
      for (const Channel& channel : model.animations(0).channels()) {
        if (channel.node() != node || channel.property() == Channel::PROPERTY_MORPH_WEIGHTS)
          continue;
        link.channels.push_back(&channel);
      }
    }
    if (!link.node->has_parent()) return;
    node = link.node->parent();
  }
}

std::vector<double> Motion::key_times() const {
  std::set<double> times;
  for (const Link& link : links_) {
    for (const Channel* channel : link.channels) {
      times.insert(channel->times().begin(), channel->times().end());
    }
  }
  return {times.begin(), times.end()};
}

glm::dmat4 Motion::world_at(double time) const {
  glm::dmat4 world(1);
  for (const Link& link : links_) {
    Transform pose = rest_pose(*link.node);
    for (const Channel* channel : link.channels) {
      const glm::dvec4 value = sample(*channel, time);
      if (channel->property() == Channel::PROPERTY_TRANSLATION) pose.translation = value;
      if (channel->property() == Channel::PROPERTY_ROTATION) pose.rotation = quaternion(value);
      if (channel->property() == Channel::PROPERTY_SCALE) pose.scale = value;
    }
    world = pose.matrix() * world;
  }
  return world;
}

}  // namespace chiaro
