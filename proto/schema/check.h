// Validation. Errors name the path at fault, from the message that was given.
#pragma once

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro {

inline constexpr uint32_t format_version = 1;

// Checks all that field options declare: ranges, sizes, counts, unique keys and needed fields.
// List entries that equal those of `checked`, a message that has passed, are skipped.
void check_fields(const Message& message, const Message* checked = nullptr);

// Checks a value that a track, a driver or an override would put in the field.
void check_value(const Message& parent, Field field, int component, const pb::Value& value);

// Checks a style and gives it its stored form: named layers, and drivers' targets spelled one way.
void validate_style(pb::Style& style);

// The same for a scene and its tracks. `before` is the validated scene that it was edited from.
// Whether styles and blobs exist is for the daemon to say.
void validate_scene(pb::Scene& scene, const pb::Scene* before = nullptr);

void name_layers(pb::Style& style);
void check_version(double version);

// Where a track or a driver acts. Throws if it cannot.
Route track_route(const pb::Scene& scene, const std::string& target, KeyIndex* index = nullptr);
Route driver_route(const pb::Layer& layer, const std::string& target);

}  // namespace chiaro
