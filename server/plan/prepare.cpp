#include "server/plan/prepare.h"

#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/check_asset.h"
#include "server/plan/aovs.h"
#include "server/plan/paint_tables.h"
#include "server/plan/views.h"
#include "server/shading/kinds.h"

namespace chiaro::plan {
namespace {

constexpr size_t max_warnings = 20;

void set_background(frame::Canvas& canvas, const pb::Scene& scene) {
  const Rgba linear = color_value(scene, pb::Scene::kBackgroundFieldNumber, ColorSpace::linear);
  const Rgba srgb = color_value(scene, pb::Scene::kBackgroundFieldNumber, ColorSpace::srgb);
  if (linear[3] == 0) return;
  canvas.background = glm::dvec4(linear[0], linear[1], linear[2], 1) * linear[3];
  const glm::dvec4 shown = glm::clamp(glm::dvec4(srgb[0], srgb[1], srgb[2], srgb[3]), 0.0, 1.0);
  canvas.background_srgb = glm::round(shown * 255.0) / 255.0;
}

shading::Output main_output(const pb::RenderSettings& settings) {
  if (!settings.has_show()) return shading::Colors();
  at_path("show", [&] { check_fields(settings.show()); });
  return shading::displayed(settings.show());
}

void warn_of_unknown_objects(Planner& planner) {
  const pb::Scene& scene = planner.stage.scene;
  std::set<std::string_view> names;
  for (const pb::Light& light : scene.lights()) {
    for (const std::string& name : light.objects()) {
      if (names.empty()) {
        for (const pb::Object& object : scene.objects()) names.insert(object.name());
      }
      if (names.contains(name)) continue;
      planner.warnings.insert(
          fmt::format("the light {} is limited to {}, but there is no such object",
                      in_quotes(light.name()), in_quotes(name)));
    }
  }
}

pb::FrameInfo staging_of(const scene::Stage& stage) {
  pb::FrameInfo info;
  *info.mutable_camera() = scene::spelled_out(stage.camera, stage.bounds);
  info.set_end_time(stage.end_time());
  if (stage.bounds.empty()) return info;
  for (const glm::dvec3& corner : {stage.bounds.min, stage.bounds.max}) {
    for (int i = 0; i < 3; ++i) info.add_bounds(corner[i]);
  }
  return info;
}

}  // namespace

std::shared_ptr<const geometry::Vertices> load_vertices(const pb::Vertices& vertices) {
  check_vertices(vertices);
  return std::make_shared<geometry::Vertices>(
      geometry::Vertices{unpacked<glm::vec3>(vertices.positions()),
                         unpacked<glm::vec3>(vertices.normals()), random_id()});
}

PreparedFrame prepare_frame(const pb::Scene& scene, const pb::RenderSettings& settings,
                            const VertexOverrides& vertices, const Resources& resources,
                            std::shared_ptr<const pb::Scene> with_tracks) {
  if (!std::isfinite(settings.time())) reject("the time is not a finite number");
  auto plan = std::make_shared<FramePlan>();
  frame::Canvas& canvas = plan->canvas;
  canvas.width = static_cast<int>(settings.width());
  canvas.height = static_cast<int>(settings.height());
  const scene::Stage stage(scene, settings.time(), 1.0 * canvas.width / canvas.height, vertices,
                           resources.library, std::move(with_tracks));
  set_background(canvas, stage.scene);
  Planner planner(stage, resources, *plan);
  warn_of_unknown_objects(planner);
  find_paint(planner);
  plan->outputs.emplace_back(plan_output(planner, main_output(settings))).channels = {"R", "G", "B",
                                                                                      "A"};
  plan_aovs(planner, settings);

  std::vector<std::string> warnings;
  for (const std::string& warning : planner.warnings) {
    if (warnings.size() < max_warnings) warnings.push_back(one_line(warning, 400));
  }
  return {std::move(plan), std::move(warnings), staging_of(stage)};
}

}  // namespace chiaro::plan
