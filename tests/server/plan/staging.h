// Plans frames from scenes of built-in shapes, with no daemon.
#pragma once

#include "proto/base/error.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"
#include "proto/schema/yaml.h"
#include "server/plan/frame_plan.h"
#include "server/plan/prepare.h"
#include "server/scene/library.h"
#include "server/shading/style_cache.h"
#include "server/styles/builtin.h"

namespace chiaro::plan {

inline pb::Scene scene_from(const std::string& yaml) {
  pb::Scene scene;
  read_message(parse_yaml(yaml), scene);
  styles::adopt_builtin_styles(scene);
  validate_scene(scene);
  return scene;
}

// A ball in the style `look`, which has these layers.
inline pb::Scene ball(const std::string& layers, const std::string& more = {}) {
  return scene_from(
      "camera: {position: [0, 0, 8], target: [0, 0, 0]}\n"
      "objects: {ball: {model: 'builtin:sphere', style: look}}\n"
      "styles: {look: {layers: [" +
      layers + "]}}\n" + more);
}

inline pb::RenderSettings sized(int width, int height) {
  pb::RenderSettings settings;
  settings.set_width(width);
  settings.set_height(height);
  return settings;
}

struct Staging {
  scene::AssetLibrary library{
      [](const std::string& digest) -> std::string { reject("there is no blob {}", digest); },
      256 << 20};
  shading::StyleCache styles;

  FramePlan plan(const pb::Scene& scene, const pb::RenderSettings& settings = sized(192, 108)) {
    return *prepare_frame(scene, settings, {}, {library, styles}).plan;
  }
};

}  // namespace chiaro::plan
