#include "server/service/editing/strokes.h"

#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/schema/route.h"
#include "server/paint/brushes.h"
#include "server/paint/keys.h"
#include "server/service/editing/picker.h"

namespace chiaro::service {
namespace {

using Stroke = pb::Edit::Stroke;

constexpr int max_stroke_points = 20'000;

shading::PickRequest layer_of(const pb::Scene& scene, const Stroke& stroke) {
  const Path path = find_existing(scene, parse_path(stroke.layer())).path;
  if (path.size() != 4 || path[0].name != "styles" || path[2].name != "layers" ||
      paint::paintable_layer(scene, path[1].name, path[3].name) == nullptr) {
    throw Error(Code::invalid, "only a primitive, tones or lit_sphere layer can be painted",
                format_path(path));
  }
  shading::PickRequest request{path[1].name, path[3].name};
  request.direction = stroke.mode() == Stroke::MODE_DARK ? -1 : 1;
  if (stroke.has_threshold()) {
    request.threshold = within(stroke.threshold(), -1e6, 1e6, "a stroke's threshold");
  }
  return request;
}

paint::StrokeLine line_of(const Stroke& stroke, const Picker& picker) {
  if (!Stroke::Brush_IsValid(stroke.brush()) || !Stroke::Mode_IsValid(stroke.mode())) {
    reject("this version of Chiaro has no such brush or mode");
  }
  if (stroke.points().empty()) reject("a stroke needs at least one point");
  if (stroke.points_size() > max_stroke_points) {
    fail(Code::exhausted, "{} points are past the limit of {} for a stroke", stroke.points_size(),
         max_stroke_points);
  }
  paint::StrokeLine line;
  line.radius =
      static_cast<float>(within(stroke.radius(), 1, paint::stroke_lines, "a stroke's radius"));
  if (stroke.brush() == Stroke::BRUSH_BOUNDARY) {
    const double margin = stroke.has_margin() ? stroke.margin() : std::max(stroke.radius(), 8.0);
    line.margin = static_cast<float>(within(margin, 8, paint::stroke_lines, "a stroke's margin"));
  }
  for (const Stroke::Point& point : stroke.points()) {
    line.points.emplace_back(
        picker.pixel_at(within(point.x(), -1, 2, "a point's x"),
                        within(point.y(), -1, 2, "a point's y")),
        point.has_pressure() ? within(point.pressure(), 0, 1, "a point's pressure") : 1);
  }
  line.simplify();
  return line;
}

[[noreturn]] void fail_for_miss(const Stroke& stroke) {
  reject("the stroke misses {} with the layer {}",
         stroke.object().empty() ? "every object" : "any part of " + in_quotes(stroke.object()),
         stroke.layer());
}

// The object that the stroke lands on, and the tones under its centre line there, darkest first.
std::pair<int, std::vector<int>> landing_of(const Stroke& stroke, const paint::StrokeLine& line,
                                            const paint::PickBuffer& picks,
                                            const scene::Stage& stage) {
  int object = -1;
  std::vector<int> tones;
  for (const int index : line.centre_pixels(picks.region)) {
    const paint::PickBuffer::Pixel& pixel = picks.pixels[index];
    if (pixel.tone < 0) continue;
    const int here = stage.parts[pixel.part].object;
    const bool allowed =
        stroke.object().empty() || stage.objects[here].source->name() == stroke.object();
    if (object < 0 && allowed) object = here;
    if (here == object) tones.push_back(pixel.tone);
  }
  if (object < 0) fail_for_miss(stroke);
  std::ranges::sort(tones);
  return {object, tones};
}

// Light moves the step above the darkest tone that the stroke runs through, and dark the one below
// the lightest. Specks of another tone do not count.
int step_to_move(const shading::PickRequest& request, const std::vector<int>& tones,
                 const pb::Scene& scene) {
  const pb::Tones& layer = paint::paintable_layer(scene, request.style, request.layer)->tones();
  if (request.threshold || layer.basis() != pb::Tones::BASIS_STEP) return 0;
  const size_t specks = tones.size() / 10;
  const int step = request.direction > 0 ? tones[specks] : tones[tones.size() - 1 - specks] - 1;
  return std::clamp(step, 0, std::max(layer.controls_size() - 2, 0));
}

// The object's entry for the stroke, or -1, and a new one like it.
std::pair<int, pb::Paint> entry_for(const pb::Object& object, const Stroke& stroke,
                                    const shading::PickRequest& layer) {
  pb::Paint fresh;
  fresh.set_style(layer.style);
  fresh.set_layer(layer.layer);
  if (stroke.follow_light()) fresh.set_follows(pb::Paint::FOLLOWS_LIGHT);
  if (!stroke.node().empty()) {
    if (!stroke.follow_light()) reject("a node only matters to paint that follows the light");
    fresh.set_node(stroke.node());
  }
  for (int i = 0; i < object.paint_size(); ++i) {
    const pb::Paint& known = object.paint(i);
    if (known.style() == fresh.style() && known.layer() == fresh.layer() &&
        known.follows() == fresh.follows() && known.node() == fresh.node()) {
      return {i, known};
    }
  }
  return {-1, fresh};
}

// `gain` is the paint's `strength`, by which what is stored will be multiplied.
paint::Touches brush(const Stroke& stroke, const paint::StrokeLine& line,
                     const paint::PickBuffer& picks, const scene::Stage& stage, int object,
                     const scene::Offsets& old, double gain) {
  const paint::Footprint footprint = paint::footprint_of(line, picks, stage.parts, object);
  const auto strength = [&](double usual, double most) {
    return static_cast<float>(
        within(stroke.has_strength() ? stroke.strength() : usual, 0, most, "a stroke's strength"));
  };
  if (stroke.brush() == Stroke::BRUSH_ERASE) return paint::erase_brush(footprint, strength(1, 1));
  if (stroke.brush() == Stroke::BRUSH_SMOOTH) {
    return paint::smoothing_brush(line, picks, footprint, stage, old, strength(1, 1));
  }
  if (gain < 1e-3) reject("the stroke would not show, since this paint's strength is {}", gain);
  const float direction = stroke.mode() == Stroke::MODE_DARK ? -1 : 1;
  paint::Touches touches =
      stroke.brush() == Stroke::BRUSH_BOUNDARY
          ? paint::boundary_brush(line, picks, footprint, direction)
          : paint::intensity_brush(footprint, direction * strength(0.25, 1000));
  for (size_t i = 0; gain != 1 && i < touches.size(); ++i) {
    touches[i].add /= static_cast<float>(gain);
    touches[i].tolerance /= static_cast<float>(gain);
  }
  return touches;
}

// `old` is the paint that the stroke went over.
std::string store_offsets(Daemon& daemon, const scene::Offsets& offsets, const scene::Offsets& old,
                          std::list<store::BlobStore::Hold>& holds) {
  const std::string bytes = scene::pack_offsets(offsets);
  std::string digest = digest_of(bytes);
  holds.emplace_back(daemon.storage.blobs(), store::Digests{digest});
  daemon.library.admit(digest, bytes);
  daemon.storage.blobs().put_version(digest, bytes, offsets.model, scene::pack_offsets(old));
  return digest;
}

}  // namespace

void paint_stroke(Daemon& daemon, pb::Scene& scene, const Stroke& stroke, const Caller& caller,
                  std::vector<std::string>& warnings, std::list<store::BlobStore::Hold>& holds) {
  const Picker picker(daemon, scene, stroke.viewpoint(), caller);
  const scene::Stage& stage = picker.stage();
  // The layer must be a stored one, though overrides may change it.
  layer_of(scene, stroke);
  shading::PickRequest layer = layer_of(stage.scene, stroke);
  if (!stroke.object().empty())
    find_existing(scene, {{.name = "objects"}, {.name = stroke.object()}});
  const paint::StrokeLine line = line_of(stroke, picker);
  const Region region = line.region(picker.width());
  if (region.empty()) fail_for_miss(stroke);
  constexpr uint64_t bytes_per_pixel = 128;
  const MemoryBudget::Share memory(daemon.stroke_memory,
                                   bytes_per_pixel * region.width * region.height, caller, {});

  paint::PickBuffer picks = picker.draw(region, layer);
  const auto [object, tones] = landing_of(stroke, line, picks, stage);
  if (stroke.brush() == Stroke::BRUSH_BOUNDARY)
    layer.step = step_to_move(layer, tones, stage.scene);
  if (layer.step != 0) picks = picker.draw(region, layer);

  const pb::Object& seen = *stage.objects[object].source;
  const auto stored = std::ranges::find(*scene.mutable_objects(), seen.name(), &pb::Object::name);
  if (stored == scene.mutable_objects()->end()) {
    reject("the object {} is not stored, so it cannot be painted", in_quotes(seen.name()));
  }
  auto [index, paint] = entry_for(*stored, stroke, layer);
  std::set<std::string> notes;
  const auto old = paint::blend_keys(stage, object, paint, daemon.library, notes);
  const double gain = entry_for(seen, stroke, layer).second.strength();
  const auto baked = paint::bake(brush(stroke, line, picks, stage, object, *old, gain), picks,
                                 stage, object, *old);
  warnings.insert(warnings.end(), notes.begin(), notes.end());
  if (!baked) {
    warnings.emplace_back("the stroke changes nothing");
    return;
  }
  if (baked->too_coarse) {
    warnings.emplace_back("the stroke is blurred, since a triangle under it dwarfs the picture");
  }
  pb::Paint::Key key = paint::present_key(stage, object, paint);
  key.set_offsets(store_offsets(daemon, baked->offsets, *old, holds));
  paint::put_key(paint, key, stage.objects[object]);
  *(index >= 0 ? stored->mutable_paint(index) : stored->add_paint()) = std::move(paint);
}

void warn_of_moved_paint(const pb::Scene& before, const pb::Scene& after,
                         scene::AssetLibrary& library, std::vector<std::string>& warnings) {
  for (const pb::Object& old : before.objects()) {
    if (old.paint().empty()) continue;
    const auto now = std::ranges::find(after.objects(), old.name(), &pb::Object::name);
    if (now == after.objects().end()) continue;
    const auto warn = [&](std::string_view what) {
      warnings.push_back(fmt::format("the paint on {} {}", in_quotes(old.name()), what));
    };
    const auto shown = [](const pb::Scene& scene, const pb::Object& object) {
      return std::ranges::count_if(object.paint(), [&](const pb::Paint& paint) {
        return paint::paintable_layer(scene, paint.style(), paint.layer()) != nullptr;
      });
    };
    if (now->paint().empty()) {
      warn("is gone; undo brings it back");
    } else if (now->paint_size() - shown(after, *now) > old.paint_size() - shown(before, old)) {
      warn("has lost its layer; it is kept, and shows again once the layer is back");
    } else if (now->model() != old.model() &&
               !paint::same_topology(*library.model(now->model()), *library.model(old.model()))) {
      warn("is carried over to the new mesh by nearest point");
    }
  }
}

}  // namespace chiaro::service
