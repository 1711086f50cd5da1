#include "client/import/model/node_motion.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>
#include <set>

#include "client/import/model/transform.h"
#include "proto/schema/channel.h"

namespace chiaro::importer {
namespace {

using Channel = v1::Model::Channel;

glm::dvec4 sample(const Channel& channel, double time) {
  glm::dvec4 value(0);
  std::ranges::copy(sample_channel(channel, time), glm::value_ptr(value));
  return value;
}

Transform rest_pose(const v1::Model::Node& node) {
  Transform pose;
  if (!node.translation().empty()) pose.translation = glm::make_vec3(node.translation().data());
  if (!node.rotation().empty()) pose.rotation = quaternion(glm::make_vec4(node.rotation().data()));
  if (!node.scale().empty()) pose.scale = glm::make_vec3(node.scale().data());
  return pose;
}

}  // namespace

NodeMotion::NodeMotion(const v1::Model& model, uint32_t node, int animation) {
  while (true) {
    Link& link = links_.emplace_back(Link{&model.nodes(static_cast<int>(node))});
    if (animation < model.animations_size()) {
      for (const Channel& channel : model.animations(animation).channels()) {
        if (channel.node() != node || channel.property() == Channel::PROPERTY_MORPH_WEIGHTS)
          continue;
        link.channels.push_back(&channel);
      }
    }
    if (!link.node->has_parent()) return;
    node = link.node->parent();
  }
}

std::vector<double> NodeMotion::key_times() const {
  std::set<double> times;
  for (const Link& link : links_) {
    for (const Channel* channel : link.channels) {
      times.insert(channel->times().begin(), channel->times().end());
    }
  }
  return {times.begin(), times.end()};
}

bool NodeMotion::moves() const {
  const auto changes = [](const Channel* channel) {
    const glm::dvec4 first = sample(*channel, channel->times(0));
    return std::ranges::any_of(channel->times(), [&](double time) {
      return glm::distance(sample(*channel, time), first) > 1e-5 * glm::length(first) + 1e-9;
    });
  };
  return std::ranges::any_of(
      links_, [&](const Link& link) { return std::ranges::any_of(link.channels, changes); });
}

glm::dmat4 NodeMotion::world_at(double time) const {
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

}  // namespace chiaro::importer
