// What the steps of planning one frame share.
#pragma once

#include <set>
#include <unordered_map>

#include "server/plan/frame_plan.h"
#include "server/plan/image_budget.h"
#include "server/plan/prepare.h"
#include "server/shading/style_cache.h"

namespace chiaro::plan {

struct Planner : Resources {
  Planner(const scene::Stage& posed, const Resources& resources, FramePlan& result);

  const scene::Stage& stage;
  FramePlan& plan;
  std::set<std::string> warnings;
  // Every material name has a number from 1, whether or not it is in view.
  std::vector<std::string_view> material_names;
  std::unordered_map<const pb::Material*, int> material_ids;
  // By the light's index.
  std::map<int, shading::ShadowLookup> shadows;
  // The layers that have paint, by their style's name and their own.
  std::set<std::pair<std::string_view, std::string_view>> painted_layers;
  ImageBudget images;

  // For an image that the plan holds on to.
  std::shared_ptr<const ImageAsset> image(const std::string& reference) {
    return images.add(library.image(reference));
  }
};

// A part as it is drawn for an eye or a light, without what a style adds.
frame::MeshDraw draw_of(Planner& planner, const scene::Part& part, const glm::dmat4& view);

}  // namespace chiaro::plan
