// What the steps of planning one frame share.
#pragma once

#include <set>

#include "server/render/image_budget.h"
#include "server/render/plan.h"
#include "server/scene/lights.h"

namespace chiaro {

struct SightRequest;

// How a style's shader finds its way into one light's shadow map.
struct ShadowLookup {
  size_t index = 0;
  glm::dmat4 world_to_light{1};
  // As `lens` and `grain` in shaders/lib/shadow.glsl.
  glm::vec4 lens{0};
  glm::vec3 grain{0};
};

struct Planner {
  const scene::Stage& stage;
  scene::AssetLibrary& library;
  FramePlan& plan;
  std::set<std::string> warnings;
  // By the light's index.
  std::map<int, ShadowLookup> shadows;
  // By object and material.
  std::map<std::pair<int, const v1::Material*>, int> material_ids;
  // By their style's name and their own.
  std::set<std::pair<std::string_view, std::string_view>> painted_layers;
  ImageBudget images;

  // For an image that the plan holds on to.
  std::shared_ptr<const ImageAsset> image(const std::string& reference) {
    return images.add(library.image(reference));
  }
  // Pixels in one px.
  double px() const { return plan.height / 1080.0; }
};

// What a view's shaders give.
struct Shading {
  enum class Kind { colors, coverages, signal };

  Kind kind = Kind::colors;
  // Up to three names of layers, or these.
  std::vector<std::string> coverages;
  static constexpr std::string_view all_lines = "\nlines";
  static constexpr std::string_view key_shadow = "\nshadow";
  v1::Signal signal;
  // Shows the signal from black to white, rather than as its own numbers.
  std::optional<glm::dvec2> display_range;
  // Takes the place of the signal.
  const SightRequest* sight = nullptr;
};

// A part as the geometry pass draws it for an eye or a light, without what a style adds.
Draw plan_draw(Planner& planner, const scene::Part& part, const glm::dmat4& view);

// Adds to `key` all that decides what a draw stores.
void add_to_key(std::string& key, const Draw& draw);

// Plans the light's shadow map on first use.
const ShadowLookup& plan_shadow(Planner& planner, const scene::PlacedLight& light);

OutputPlan plan_output(Planner& planner, const Shading& shading);

}  // namespace chiaro
