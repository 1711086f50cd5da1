#include "server/render/prepare.h"

#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/check_asset.h"
#include "server/paint/pick_buffer.h"
#include "server/render/paint_plan.h"
#include "server/render/planner.h"

namespace chiaro {
namespace {

using Signal = pb::Signal;

// What all the passes of one frame may hold together.
constexpr uint64_t max_pass_values = uint64_t{1} << 30;

void set_background(FramePlan& plan, const pb::Scene& scene) {
  const Rgba linear = color_value(scene, pb::Scene::kBackgroundFieldNumber, ColorSpace::linear);
  const Rgba srgb = color_value(scene, pb::Scene::kBackgroundFieldNumber, ColorSpace::srgb);
  if (linear[3] == 0) return;
  plan.background = glm::dvec4(linear[0], linear[1], linear[2], 1) * linear[3];
  const glm::dvec4 shown = glm::clamp(glm::dvec4(srgb[0], srgb[1], srgb[2], srgb[3]), 0.0, 1.0);
  plan.background_srgb = glm::round(shown * 255.0) / 255.0;
}

Shading shown(const Signal& signal) {
  Shading shading{.kind = Shading::Kind::signal, .signal = signal, .display_range = {{0, 1}}};
  if (signal.has_diffuse() || signal.has_specular() || signal.has_normal() || signal.has_wave() ||
      signal.has_orientation() || signal.relief().map() == pb::Relief::MAP_SIGNED) {
    shading.display_range = {-1, 1};
  }
  if (signal.has_view_angle()) shading.display_range = {0, 90};
  if (signal.has_curvature()) shading.display_range = {-0.05, 0.05};
  if (signal.has_depth() && !signal.depth().has_bounds()) {
    shading.signal.mutable_depth()->set_bounds(Signal::BOUNDS_SCENE);
  }
  if (signal.has_position() && !signal.position().has_bounds()) {
    shading.signal.mutable_position()->set_bounds(Signal::BOUNDS_SCENE);
  }
  return shading;
}

// Compositors split channel names at dots, and some accept little else than words.
std::string pass_name(const std::string& wanted, std::set<std::string>& taken) {
  std::string stem = wanted.substr(0, 48);
  std::ranges::replace_if(
      stem, [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)) == 0; }, '_');
  std::string name = stem;
  for (int number = 2; !taken.insert(name).second; ++number) name = stem + std::to_string(number);
  return name;
}

// Each is the name in a `Shading`, and the pass's.
using Coverages = std::vector<std::pair<std::string, std::string>>;

Coverages read_passes(const pb::RenderSettings& settings, Planner& planner) {
  const std::vector<std::string> known{"depth", "normal", "object", "material",
                                       "lines", "shadow", "layers"};
  const auto wants = [&](const char* name) {
    return std::ranges::count(settings.passes(), name) != 0;
  };
  for (const std::string& name : settings.passes()) {
    if (std::ranges::count(known, name) == 0) {
      reject("there is no pass {}{}", in_quotes(one_line(name)), suggestion(name, known));
    }
  }
  planner.plan.data = {wants("depth"), wants("normal"), wants("object"), wants("material")};
  Coverages coverages;
  if (wants("lines")) coverages.emplace_back(Shading::all_lines, "lines");
  if (wants("shadow")) coverages.emplace_back(Shading::key_shadow, "shadow");
  if (!wants("layers")) return coverages;
  std::set<std::string> layers;
  for (const scene::Part& part : planner.stage.parts) {
    for (const pb::Layer& layer : part.style->layers()) {
      if (layer.visible() && layers.insert(layer.name()).second) {
        coverages.emplace_back(layer.name(), "layer_" + layer.name());
      }
    }
  }
  return coverages;
}

void plan_passes(Planner& planner, const pb::RenderSettings& settings, const Coverages& coverages) {
  FramePlan& plan = planner.plan;
  const uint64_t channels =
      coverages.size() + uint64_t{3} * settings.signal_passes_size() + (plan.data.any() ? 6 : 0);
  if (channels > 256 || channels * plan.width * plan.height > max_pass_values) {
    fail(Code::exhausted, "{} channels of passes are too many at this size", channels);
  }
  std::set<std::string> taken;
  if (plan.data.depth) taken.insert("depth");
  if (plan.data.normal) taken.insert("normal");
  for (size_t first = 0; first < coverages.size(); first += 3) {
    Shading shading{.kind = Shading::Kind::coverages};
    std::vector<std::string> names;
    for (size_t i = first; i < std::min(first + 3, coverages.size()); ++i) {
      shading.coverages.push_back(coverages[i].first);
      names.push_back(pass_name(coverages[i].second, taken) + ".A");
    }
    plan.outputs.push_back(plan_output(planner, shading));
    plan.outputs.back().channels = names;
  }
  for (const Signal& signal : settings.signal_passes()) {
    at_path("signal_passes", [&] { check_fields(signal); });
    const std::string name = pass_name(field_of(signal, signal.kind_case())->name(), taken);
    plan.outputs.push_back(plan_output(planner, {.kind = Shading::Kind::signal, .signal = signal}));
    plan.outputs.back().channels = {name + ".R", name + ".G", name + ".B"};
  }
}

// Numbers every slot of every object from 1, whether or not it is in view, and lists the numbers as
// JSON for the passes that hold them.
void number_materials(Planner& planner) {
  const auto& passes = planner.plan.data;
  std::map<std::string, int> ids;
  std::vector<std::string> objects;
  std::vector<std::string> materials;
  for (int i = 0; i < std::ssize(planner.stage.objects); ++i) {
    const scene::StageObject& object = planner.stage.objects[i];
    if (passes.object)
      objects.push_back(fmt::format("{}: {}", in_quotes(object.source->name()), i + 1));
    if (!object.model) continue;
    for (const pb::Material& material : object.model->data.materials()) {
      const auto [entry, is_new] = ids.try_emplace(material.name(), ids.size() + 1);
      if (is_new)
        materials.push_back(fmt::format("{}: {}", in_quotes(material.name()), entry->second));
      planner.material_ids[{i, &material}] = entry->second;
    }
  }
  if (passes.object) planner.plan.attributes["chiaro/object_ids"] = "{" + joined(objects) + "}";
  if (passes.material)
    planner.plan.attributes["chiaro/material_ids"] = "{" + joined(materials) + "}";
}

// A line takes its values from a pixel up to its reach away, which may itself read a filter.
int margin_of(const ViewPlan& view) {
  int features = 0;
  int lines = 0;
  for (const Feature& feature : view.features) {
    int& most = feature.owner_bit != 0 ? lines : features;
    most = std::max(most, feature.reach);
  }
  return features + lines + 4;
}

int margin_of(const FramePlan& plan, double px) {
  int margin = 0;
  for (const OutputPlan& output : plan.outputs) {
    margin = std::max(margin, margin_of(output.view));
    for (const ViewPlan& mirror : output.mirrors) {
      const double shift = param_of(pb::Mirror::descriptor()->FindFieldByName("shift")).max();
      margin = std::max(margin, margin_of(mirror) + static_cast<int>(shift * px) + 1);
    }
  }
  return margin;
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

std::shared_ptr<const FramePlan> prepare_sight(const scene::Stage& stage, int width,
                                               const SightRequest& request,
                                               std::shared_ptr<paint::PickBuffer> sight,
                                               scene::AssetLibrary& library) {
  auto plan = std::make_shared<FramePlan>(
      FramePlan{.width = width, .height = paint::stroke_lines, .sight = std::move(sight)});
  Planner planner{stage, library, *plan};
  number_materials(planner);
  find_paint(planner);
  plan->outputs.push_back(plan_output(planner, {.kind = Shading::Kind::signal, .sight = &request}));
  plan->margin = margin_of(*plan, planner.px());
  for (Group& group : plan->outputs[0].view.groups) {
    group.region = intersection(group.region, plan->sight->region);
  }
  return plan;
}

PreparedFrame prepare_frame(const pb::Scene& scene, const pb::RenderSettings& settings,
                            const VertexOverrides& vertices, scene::AssetLibrary& library) {
  if (!std::isfinite(settings.time())) reject("the time is not a finite number");
  auto plan = std::make_shared<FramePlan>();
  plan->width = static_cast<int>(settings.width());
  plan->height = static_cast<int>(settings.height());
  const scene::Stage stage(scene, settings.time(), 1.0 * plan->width / plan->height, vertices,
                           library);
  Planner planner{stage, library, *plan};
  set_background(*plan, stage.scene);
  const Coverages coverages = read_passes(settings, planner);
  number_materials(planner);
  warn_of_unknown_objects(planner);
  find_paint(planner);

  if (settings.has_show()) at_path("show", [&] { check_fields(settings.show()); });
  plan->outputs.push_back(
      plan_output(planner, settings.has_show() ? shown(settings.show()) : Shading()));
  plan->outputs[0].channels = {"R", "G", "B", "A"};
  plan_passes(planner, settings, coverages);
  plan->margin = margin_of(*plan, planner.px());

  constexpr size_t max_warnings = 20;
  std::vector<std::string> warnings;
  for (const std::string& warning : planner.warnings) {
    if (warnings.size() < max_warnings) warnings.push_back(one_line(warning, 400));
  }
  return {std::move(plan), std::move(warnings), staging_of(stage)};
}

}  // namespace chiaro
