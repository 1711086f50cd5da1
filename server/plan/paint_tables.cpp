#include "server/plan/paint_tables.h"

#include <bit>
#include <cstring>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/paint/keys.h"
#include "server/paint/triangle.h"

namespace chiaro::plan {
namespace {

// A table has a link for each draw to its list of pages, each of which links to the entries of 256
// triangles. An entry says how to find a point's place in the triangle, and holds the grid. A link
// of 0 leads to no paint.
constexpr uint32_t page_size = 256;
constexpr size_t max_table_size = size_t{1} << 26;

// Where the link at `from` leads, after making room there if it is new.
size_t follow(std::vector<uint32_t>& table, size_t from, size_t room) {
  if (table[from] == 0) {
    if (table.size() + room > max_table_size) {
      fail(Code::exhausted, "its paint is past the limit of {} points in view", max_table_size);
    }
    table[from] = table.size();
    table.resize(table.size() + room);
  }
  return table[from];
}

void add_to_table(std::vector<uint32_t>& table, size_t draw, const scene::Part& part,
                  const glm::dmat4& view, const scene::Offsets& offsets) {
  const geometry::MeshLayout& layout = part.mesh->layout();
  const auto [first, count] = layout.submeshes[part.submesh];
  const glm::dmat4 to_camera = view * part.matrix;
  for (const scene::Offsets::Patch& patch : offsets.from({part.node, first})) {
    const uint32_t number = patch.face.triangle - first;
    if (patch.face.node != part.node || number >= count) break;
    const auto grid = offsets.grid(patch);
    const size_t pages = follow(table, draw, count / page_size + 1);
    const size_t page = follow(table, pages + number / page_size, page_size);
    size_t at = follow(table, page + number % page_size, 10 + grid.size());
    const paint::Triangle seen(part.mesh->positions(), layout.triangles[first + number], to_camera);
    for (const glm::vec3& vector : {seen.origin, seen.duals[0], seen.duals[1]}) {
      for (int i = 0; i < 3; ++i) table[at++] = std::bit_cast<uint32_t>(vector[i]);
    }
    table[at++] = 1U << patch.level;
    std::memcpy(&table[at], grid.data(), grid.size_bytes());
  }
}

// Null if the object has no paint for the layer.
std::shared_ptr<const scene::Offsets> paint_on(Planner& planner, int object,
                                               const std::string& style, const std::string& layer) {
  std::vector<scene::WeightedOffsets> terms;
  for (const pb::Paint& paint : planner.stage.objects[object].source->paint()) {
    if (paint.style() != style || paint.layer() != layer) continue;
    terms.push_back({paint.strength(), paint::blend_keys(planner.stage, object, paint,
                                                         planner.library, planner.warnings)});
  }
  return terms.empty() ? nullptr : scene::weighted_sum(std::move(terms));
}

}  // namespace

void find_paint(Planner& planner) {
  const scene::Stage& stage = planner.stage;
  std::set<std::pair<const pb::Object*, std::string_view>> styles_shown;
  for (const scene::Part& part : stage.parts) {
    const pb::Object* object = stage.objects[part.object].source;
    if (!object->paint().empty()) styles_shown.emplace(object, part.style->name());
  }
  for (const pb::Object& object : stage.scene.objects()) {
    for (const pb::Paint& paint : object.paint()) {
      if (!object.visible() || paint.strength() == 0) continue;
      if (styles_shown.contains({&object, paint.style()}) &&
          paint::paintable_layer(stage.scene, paint.style(), paint.layer()) != nullptr) {
        planner.painted_layers.emplace(paint.style(), paint.layer());
        continue;
      }
      planner.warnings.insert(fmt::format(
          "the object {} keeps paint for the layer {} of the style {}, which it does not show",
          in_quotes(object.name()), in_quotes(paint.layer()), in_quotes(paint.style())));
    }
  }
}

frame::Table paint_table(Planner& planner, const std::vector<size_t>& stage_parts,
                         const std::vector<size_t>& draws, const std::string& layer,
                         const glm::dmat4& view) {
  auto table = std::make_shared<std::vector<uint32_t>>(stage_parts.size());
  int object = -1;
  std::shared_ptr<const scene::Offsets> offsets;
  for (const size_t draw : draws) {
    const scene::Part& part = planner.stage.parts[stage_parts[draw]];
    if (part.object != object) offsets = paint_on(planner, part.object, part.style->name(), layer);
    object = part.object;
    if (offsets) add_to_table(*table, draw, part, view, *offsets);
  }
  return table;
}

}  // namespace chiaro::plan
