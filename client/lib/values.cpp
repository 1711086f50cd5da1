#include "client/lib/values.h"

#include <span>

#include "proto/base/error.h"
#include "proto/schema/reader.h"
#include "proto/schema/writer.h"
#include "proto/schema/yaml.h"

namespace chiaro {
namespace {

Route route_of(const std::string& path) {
  return schema_route(pb::Scene::default_instance(), parse_path(path));
}

Message& add_entry(Message& parent, const Route::Step& step) {
  return *parent.GetReflection()->AddMessage(&parent, step.field);
}

void name_entry(Message& entry, const Route::Step& step) {
  const Field key = key_field(entry.GetDescriptor());
  if (key != nullptr && !step.key.empty()) entry.GetReflection()->SetString(&entry, key, step.key);
}

// Puts the value in an otherwise empty scene and takes it out again. On the way the schema decides
// what untyped YAML leaves open, such as whether 007 is a name, and shows which texts are files.
Datum through_schema(const Route& route, const Datum& value, NamedLists form, Assets* assets) {
  if (route.component != whole) {
    return write_value(read_value(value, route.field(), route.component));
  }
  pb::Scene scene;
  Message* parent = &scene;
  for (const Route::Step& step : std::span(route.steps).first(route.steps.size() - 1)) {
    parent = step.enters_list ? &add_entry(*parent, step)
                              : parent->GetReflection()->MutableMessage(parent, step.field);
    if (step.enters_list) name_entry(*parent, step);
  }
  Message* entry = route.is_entry() ? &add_entry(*parent, route.steps.back()) : nullptr;
  if (entry != nullptr) {
    read_message(value, *entry);
    if (assets != nullptr) name_entry(*entry, route.steps.back());
  } else {
    read_field(value, *parent, route.field());
  }
  // A track that goes by its index does not say what its keys are.
  if (assets != nullptr && (scene.tracks().empty() || scene.tracks(0).has_target())) {
    try {
      assets->resolve(scene, {});
    } catch (const Error& error) {
      throw Error(error.code(), error.reason());
    }
  }
  if (entry != nullptr) return write_message(*entry, form);
  if (kind_of(route.field()) == FieldKind::message && !is_set(*parent, route.field())) {
    return Datum::of_flag(false);
  }
  return write_field(*parent, route.field(), form);
}

google::protobuf::Value parse(const Route& route, const std::string& yaml, Assets& assets) {
  return at_path(route.text(), [&] {
    return to_wire(through_schema(route, parse_yaml_value(yaml), NamedLists::in_order, &assets));
  });
}

}  // namespace

google::protobuf::Value parse_value(const std::string& path, const std::string& yaml,
                                    Assets& assets) {
  return parse(route_of(path), yaml, assets);
}

google::protobuf::Value parse_entry(const std::string& path, const std::string& yaml,
                                    Assets& assets) {
  Route route = route_of(path);
  if (route.is_entry() || kind_of(route.field()) != FieldKind::list) {
    throw Error(Code::invalid, "this is not a list to insert into", route.text());
  }
  route.steps.back().enters_list = true;
  return parse(route, yaml, assets);
}

std::string format_value(const std::string& path, const google::protobuf::Value& value) {
  const Datum datum = from_wire(value);
  if (datum.children.empty()) return emit_yaml(datum);
  try {
    if (!path.empty()) {
      return emit_yaml(through_schema(route_of(path), datum, NamedLists::as_maps, nullptr));
    }
    pb::Scene scene;
    read_message(datum, scene);
    return emit_yaml(write_message(scene, NamedLists::as_maps));
  } catch (const Error&) {
    // A newer daemon has fields that we do not know.
    return emit_yaml(datum);
  }
}

}  // namespace chiaro
