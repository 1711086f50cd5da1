// What an object's paint comes to at one moment, and where a new stroke goes among its keys.
#pragma once

#include <set>

#include "server/scene/offsets.h"
#include "server/scene/stage.h"

namespace chiaro::paint {

// Null if the scene has no such layer, or one of a kind without a lighting term.
const v1::Layer* paintable_layer(const v1::Scene& scene, const std::string& style,
                                 const std::string& layer);

// A key without offsets, for the stage's time or for its light's pose. The layer exists.
v1::Paint::Key present_key(const scene::Stage& stage, int object, const v1::Paint& paint);

// The keys blended, on the object's present model, and before `strength`.
std::shared_ptr<const scene::Offsets> blend_keys(const scene::Stage& stage, int object,
                                                 const v1::Paint& paint,
                                                 scene::AssetLibrary& library,
                                                 std::set<std::string>& warnings);

// Adds the key, or replaces the one for the same time or pose.
void put_key(v1::Paint& paint, const v1::Paint::Key& key, const scene::StageObject& object);

// In carry_over.cpp. Each point of `to` takes the paint of the nearest point of `from`, at rest.
scene::Offsets carry_over(const scene::Offsets& offsets, const scene::Model& from,
                          const scene::Model& to);
bool same_topology(const scene::Model& a, const scene::Model& b);

}  // namespace chiaro::paint
