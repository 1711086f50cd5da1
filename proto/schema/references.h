// Keeps tracks, drivers, roles and paint on their targets through renames, moves and removals. Call
// these before the change that they describe.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/route.h"

namespace chiaro {

void follow_rename(pb::Scene& scene, const Path& entry, const std::string& new_name);
void follow_reorder(pb::Scene& scene, const Path& list, const std::function<int(int)>& new_index);

// Removes the tracks, drivers and roles that point at or under `path`.
void drop_references(pb::Scene& scene, const Path& path, std::vector<std::string>& warnings);

// "objects.NAME.vertices", which is also the path of a view's vertex override.
std::string vertices_path(const std::string& object);

using AssetVisitor = std::function<void(std::string& reference, pb::Param::Asset kind)>;

// Visits every model, image and vertex reference in a message, and in a scene's keys. An error
// from the visitor gets the reference's path.
void for_each_asset(Message& message, const AssetVisitor& visit);

}  // namespace chiaro
