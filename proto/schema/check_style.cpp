#include <set>

#include "proto/base/error.h"
#include "proto/schema/check.h"

namespace chiaro {
namespace {

using Controls = google::protobuf::RepeatedPtrField<pb::Control>;

// Controls without `at` take their even share, which must fit the order too.
void check_order(const Controls& controls, int spans, const std::string& path) {
  double before = 0;
  for (int i = 0; i < controls.size(); ++i) {
    const double at = controls[i].has_at() ? controls[i].at() : i / std::max(1.0, 1.0 * spans);
    if (at < before) {
      throw Error(Code::invalid,
                  fmt::format("`at` values must rise, but {}{:g} follows {:g}",
                              controls[i].has_at() ? "" : "the default ", at, before),
                  fmt::format("{}[{}].at", path, i));
    }
    before = at;
  }
}

void check_kind(const pb::Layer& layer) {
  const pb::Primitive& primitive = layer.primitive();
  check_order(primitive.ramp(), primitive.ramp_size() - 1, "primitive.ramp");
  check_order(primitive.concave_ramp(), primitive.concave_ramp_size() - 1,
              "primitive.concave_ramp");
  if (!layer.has_tones()) return;
  const pb::Tones& tones = layer.tones();
  if (tones.controls().empty() && !tones.has_map()) {
    throw Error(Code::invalid, "tones need `controls` or a `map`", "tones");
  }
  const bool steps = tones.basis() == pb::Tones::BASIS_STEP;
  if (steps || tones.basis() == pb::Tones::BASIS_LINEAR) {
    check_order(tones.controls(), tones.controls_size() - (steps ? 0 : 1), "tones.controls");
  }
}

void validate_driver(const pb::Layer& layer, pb::Driver& driver) {
  const Route route = at_path("target", [&] { return driver_route(layer, driver.target()); });
  driver.set_target(route.text());
  const Message& parent = parent_of(layer, route);
  at_path("to", [&] {
    for (const pb::Value& end : driver.to()) {
      if (driver.mode() == pb::Driver::MODE_REPLACE) {
        check_value(parent, route.field(), route.component, end);
      } else {
        // A sum or a factor may lie outside the target's range, so only its type must fit.
        const std::unique_ptr<Message> scratch(parent.New());
        scratch->CopyFrom(parent);
        set_leaf(*scratch, route.field(), route.component, end);
      }
    }
  });
}

}  // namespace

Route driver_route(const pb::Layer& layer, const std::string& target) {
  Route route;
  try {
    route = find_existing(layer, parse_path(target));
  } catch (const Error& error) {
    reject("the layer has no value \"{}\" to drive: {}", target, error.reason());
  }
  const FieldKind kind = kind_of(route.field());
  if (kind != FieldKind::number && kind != FieldKind::vector && kind != FieldKind::color) {
    reject("{} is not a number, a vector or a colour, so it cannot be driven", route.text());
  }
  if (route.steps[0].field->number() == pb::Layer::kDriversFieldNumber) {
    reject("a driver cannot drive a driver");
  }
  if (param_of(route.field()).per_frame()) {
    reject("{} holds for the whole frame; a track can change it, but not a driver", route.text());
  }
  Route part;
  for (const Route::Step& step : route.steps) {
    part.steps.push_back(step);
    if (kind_of(step.field) == FieldKind::message && !is_set(parent_of(layer, part), step.field)) {
      reject("the layer has no `{}`, so {} cannot be driven", step.field->name(), route.text());
    }
  }
  return route;
}

void name_layers(pb::Style& style) {
  std::set<std::string> taken;
  for (const pb::Layer& layer : style.layers()) taken.insert(layer.name());
  for (pb::Layer& layer : *style.mutable_layers()) {
    if (!layer.name().empty()) continue;
    const Field kind = field_of(layer, layer.kind_case());
    const std::string stem = kind != nullptr ? kind->name() : "fill";
    std::string name = stem;
    for (int number = 2; !taken.insert(name).second; ++number) name = stem + std::to_string(number);
    layer.set_name(name);
  }
}

void validate_style(pb::Style& style) {
  check_fields(style);
  for (int i = 0; i < style.layers_size(); ++i) {
    pb::Layer& layer = *style.mutable_layers(i);
    at_path("layers", [&] {
      at_path(entry_segment(layer, i), [&] {
        check_kind(layer);
        for (int j = 0; j < layer.drivers_size(); ++j) {
          at_path(fmt::format("drivers[{}]", j),
                  [&] { validate_driver(layer, *layer.mutable_drivers(j)); });
        }
      });
    });
  }
  name_layers(style);
}

}  // namespace chiaro
