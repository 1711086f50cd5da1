#include "server/plan/aovs.h"

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "server/plan/views.h"

namespace chiaro::plan {
namespace {

// What all the AOVs of one frame may hold together.
constexpr uint64_t max_aov_channels = 256;
constexpr uint64_t max_aov_values = uint64_t{1} << 30;

struct Matte {
  // As in `shading::Coverages`.
  std::string layer;
  std::string name;
};

// Compositors split channel names at dots, and some accept little else than words.
std::string unique_name(const std::string& wanted, std::set<std::string>& taken) {
  std::string stem = wanted.substr(0, 48);
  std::ranges::replace_if(
      stem, [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)) == 0; }, '_');
  std::string name = stem;
  for (int number = 2; !taken.insert(name).second; ++number) name = stem + std::to_string(number);
  return name;
}

bool wants(const pb::RenderSettings& settings, const char* name) {
  return std::ranges::count(settings.passes(), name) != 0;
}

void check_names(const pb::RenderSettings& settings) {
  const std::vector<std::string> known{"depth", "normal", "object", "material",
                                       "lines", "shadow", "layers"};
  for (const std::string& name : settings.passes()) {
    if (std::ranges::count(known, name) == 0) {
      reject("there is no pass {}{}", in_quotes(one_line(name)), suggestion(name, known));
    }
  }
}

std::vector<Matte> mattes_for(const pb::RenderSettings& settings, const scene::Stage& stage) {
  using shading::Coverages;
  std::vector<Matte> mattes;
  if (wants(settings, "lines")) mattes.push_back({std::string(Coverages::all_lines), "lines"});
  if (wants(settings, "shadow")) mattes.push_back({std::string(Coverages::key_shadow), "shadow"});
  if (!wants(settings, "layers")) return mattes;
  std::set<std::string> layers;
  for (const scene::Part& part : stage.parts) {
    for (const pb::Layer& layer : part.style->layers()) {
      if (layer.visible() && layers.insert(layer.name()).second) {
        mattes.push_back({layer.name(), "layer_" + layer.name()});
      }
    }
  }
  return mattes;
}

// JSON that gives each name its number, from 1.
template <typename Names, typename NameOf>
std::string id_manifest(const Names& named, NameOf name_of) {
  std::vector<std::string> entries;
  for (const auto& one : named) {
    entries.push_back(fmt::format("{}: {}", in_quotes(name_of(one)), entries.size() + 1));
  }
  return "{" + joined(entries) + "}";
}

void add_manifests(Planner& planner) {
  FramePlan& plan = planner.plan;
  if (plan.data.object) {
    plan.attributes["chiaro/object_ids"] =
        id_manifest(planner.stage.scene.objects(), std::mem_fn(&pb::Object::name));
  }
  if (plan.data.material) {
    plan.attributes["chiaro/material_ids"] = id_manifest(planner.material_names, std::identity());
  }
}

}  // namespace

void plan_aovs(Planner& planner, const pb::RenderSettings& settings) {
  check_names(settings);
  FramePlan& plan = planner.plan;
  plan.data = {wants(settings, "depth"), wants(settings, "normal"), wants(settings, "object"),
               wants(settings, "material")};
  const std::vector<Matte> mattes = mattes_for(settings, planner.stage);
  const uint64_t channels =
      mattes.size() + uint64_t{3} * settings.signal_passes_size() + (plan.data.any() ? 6 : 0);
  if (channels > max_aov_channels ||
      channels * plan.canvas.width * plan.canvas.height > max_aov_values) {
    fail(Code::exhausted, "{} channels of passes are too many at this size", channels);
  }
  add_manifests(planner);

  std::set<std::string> taken;
  if (plan.data.depth) taken.insert("depth");
  if (plan.data.normal) taken.insert("normal");
  for (size_t first = 0; first < mattes.size(); first += 3) {
    shading::Coverages coverages;
    std::vector<std::string> names;
    for (size_t i = first; i < std::min(first + 3, mattes.size()); ++i) {
      coverages.layers.push_back(mattes[i].layer);
      names.push_back(unique_name(mattes[i].name, taken) + ".A");
    }
    plan.outputs.emplace_back(plan_output(planner, coverages)).channels = names;
  }
  for (const pb::Signal& signal : settings.signal_passes()) {
    at_path("signal_passes", [&] { check_fields(signal); });
    const std::string name = unique_name(field_of(signal, signal.kind_case())->name(), taken);
    plan.outputs.emplace_back(plan_output(planner, shading::SignalOutput{signal})).channels = {
        name + ".R", name + ".G", name + ".B"};
  }
}

}  // namespace chiaro::plan
