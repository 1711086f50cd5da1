#include "server/paint/keys.h"

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/fields.h"
#include "server/paint/rbf.h"
#include "server/scene/lights.h"
#include "server/scene/pose.h"

namespace chiaro::paint {
namespace {

using Key = pb::Paint::Key;

// Times and poses that were rounded differently are still the same key.
constexpr double same_key = 1e-6;

// Directions lie on the unit sphere, and positions inside it, nearing it with distance.
glm::dvec3 pose_of(const Key& key, const scene::StageObject& object) {
  if (key.position().empty())
    return geometry::unit_or(geometry::to_vec3(key.direction()), {0, 0, 1});
  const glm::dvec3 away = geometry::to_vec3(key.position()) - object.rest_bounds.centre();
  return away / (glm::length(away) + object.rest_bounds.radius() + 1e-30);
}

// -1 if there is none.
int matching_key(const pb::Paint& paint, const Key& wanted, const scene::StageObject& object) {
  for (int i = 0; i < paint.keys_size(); ++i) {
    const double gap = paint.follows() == pb::Paint::FOLLOWS_TIME
                           ? std::abs(paint.keys(i).time() - wanted.time())
                           : glm::distance(pose_of(paint.keys(i), object), pose_of(wanted, object));
    if (gap <= same_key) return i;
  }
  return -1;
}

int first_key_after(const pb::Paint& paint, double time) {
  const auto& keys = paint.keys();
  return static_cast<int>(std::ranges::upper_bound(keys, time, {}, &Key::time) - keys.begin());
}

std::vector<double> shares_of(const pb::Paint& paint, const Key& now,
                              const scene::StageObject& object) {
  std::vector<double> shares(paint.keys_size());
  if (shares.empty()) return shares;
  if (const int same = shares.size() == 1 ? 0 : matching_key(paint, now, object); same >= 0) {
    shares[same] = 1;
    return shares;
  }
  if (paint.follows() == pb::Paint::FOLLOWS_LIGHT) {
    std::vector<glm::dvec3> poses;
    for (const Key& key : paint.keys()) poses.push_back(pose_of(key, object));
    return rbf_shares(poses, pose_of(now, object));
  }
  const int next = first_key_after(paint, now.time());
  if (next == 0 || next == paint.keys_size()) {
    shares[std::max(next - 1, 0)] = 1;
    return shares;
  }
  const double start = paint.keys(next - 1).time();
  shares[next] = (now.time() - start) / (paint.keys(next).time() - start);
  shares[next - 1] = 1 - shares[next];
  return shares;
}

// From the object at rest to the world, as the paint's node carries it.
glm::dmat4 frame_of(const scene::Stage& stage, const scene::StageObject& object,
                    const pb::Paint& paint) {
  const auto& nodes = object.model->data.nodes();
  const auto node = std::ranges::find(nodes, paint.node(), &pb::Model::Node::name);
  if (node == nodes.end()) return object.matrix;
  const auto index = node - nodes.begin();
  pb::Object unposed;
  unposed.set_animation("none");
  return object.matrix *
         scene::pose_nodes(*object.model, *object.source, stage.time)[index].matrix *
         glm::inverse(scene::pose_nodes(*object.model, unposed, 0)[index].matrix);
}

std::shared_ptr<const scene::Offsets> on_model(const std::string& reference,
                                               const scene::StageObject& object,
                                               scene::AssetLibrary& library,
                                               std::set<std::string>& warnings) {
  auto painted = library.offsets(reference);
  if (!painted) {
    warnings.insert(fmt::format(
        "paint on the object {} is damaged on the daemon's disk, and is left out; paint it again, "
        "or have {} restored from a backup",
        in_quotes(object.source->name()), reference));
    return std::make_shared<scene::Offsets>();
  }
  const scene::Model& model = *object.model;
  if (painted->model == model.reference) return painted;
  const auto original = library.model(painted->model);
  if (same_topology(*original, model)) return painted;
  warnings.insert(fmt::format(
      "the object {} was painted on another mesh; its paint is carried over by nearest point",
      in_quotes(object.source->name())));
  return library.derived_offsets(reference + " on " + model.reference,
                                 [&] { return carry_over(*painted, *original, model); });
}

}  // namespace

const pb::Layer* paintable_layer(const pb::Scene& scene, const std::string& style,
                                 const std::string& layer) {
  const auto owner = std::ranges::find(scene.styles(), style, &pb::Style::name);
  if (owner == scene.styles().end()) return nullptr;
  const auto found = std::ranges::find(owner->layers(), layer, &pb::Layer::name);
  if (found == owner->layers().end()) return nullptr;
  return traits_of(*found).paintable() ? &*found : nullptr;
}

Key present_key(const scene::Stage& stage, int object, const pb::Paint& paint) {
  Key key;
  if (paint.follows() == pb::Paint::FOLLOWS_TIME) {
    key.set_time(stage.time);
    return key;
  }
  const scene::StageObject& painted = stage.objects[object];
  const pb::Layer* layer = paintable_layer(stage.scene, paint.style(), paint.layer());
  const scene::PlacedLight light =
      scene::light_in_role(stage, *painted.source, layer != nullptr ? layer->light() : "key");
  glm::dvec4 place(light.vector, light.kind == scene::PlacedLight::Kind::positioned ? 1 : 0);
  if (light.kind == scene::PlacedLight::Kind::eye) {
    place = glm::inverse(stage.camera.view)[stage.camera.perspective ? 3 : 2];
  }
  const glm::dvec3 local(glm::inverse(frame_of(stage, painted, paint)) * place);
  // A flattened object has no frame to speak of.
  const bool positioned = place.w > 0.5 && std::isfinite(glm::length(local));
  const glm::dvec3 pose = positioned ? local : geometry::unit_or(local, {0, 0, 1});
  auto& numbers = positioned ? *key.mutable_position() : *key.mutable_direction();
  for (int i = 0; i < 3; ++i) numbers.Add(pose[i]);
  return key;
}

std::shared_ptr<const scene::Offsets> blend_keys(const scene::Stage& stage, int object,
                                                 const pb::Paint& paint,
                                                 scene::AssetLibrary& library,
                                                 std::set<std::string>& warnings) {
  const scene::StageObject& painted = stage.objects[object];
  const std::vector<double> shares = shares_of(paint, present_key(stage, object, paint), painted);
  std::vector<scene::WeightedOffsets> terms;
  for (int i = 0; i < paint.keys_size(); ++i) {
    if (shares[i] == 0) continue;
    terms.push_back({shares[i], on_model(paint.keys(i).offsets(), painted, library, warnings)});
  }
  return scene::weighted_sum(std::move(terms));
}

void put_key(pb::Paint& paint, const Key& key, const scene::StageObject& object) {
  if (const int same = matching_key(paint, key, object); same >= 0) {
    paint.mutable_keys(same)->set_offsets(key.offsets());
    return;
  }
  const int place = paint.follows() == pb::Paint::FOLLOWS_TIME ? first_key_after(paint, key.time())
                                                               : paint.keys_size();
  *paint.add_keys() = key;
  for (int i = paint.keys_size() - 1; i > place; --i) paint.mutable_keys()->SwapElements(i, i - 1);
}

}  // namespace chiaro::paint
