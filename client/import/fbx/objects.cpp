#include "client/import/fbx/objects.h"

namespace chiaro::importer {

std::vector<double> property_of(const FbxRecord& object, std::string_view name) {
  // A property's values are its name, two type names, its flags, and then its numbers.
  constexpr size_t first_number = 4;
  std::vector<double> numbers;
  for (const FbxRecord& property : object.child("Properties70").children) {
    if (property.value(0).text() != name) continue;
    for (size_t i = first_number; i < property.values.size(); ++i) {
      numbers.push_back(property.values[i].number());
    }
    break;
  }
  return numbers;
}

FbxObjects::FbxObjects(FbxRecord& root) {
  FbxRecord* objects = root.find_child("Objects");
  FbxRecord* connections = root.find_child("Connections");
  if (objects == nullptr || connections == nullptr) return;
  objects_ = objects->children;
  std::map<int64_t, const FbxRecord*> by_id;
  for (const FbxRecord& object : objects_) by_id[id_of(object)] = &object;
  for (FbxRecord& stated : connections->children) {
    if (stated.values.size() < 3) continue;
    const auto child = by_id.find(stated.values[1].integer());
    const auto parent = by_id.find(stated.values[2].integer());
    if (child == by_id.end() || parent == by_id.end()) continue;
    links_.push_back({child->second, parent->second, stated.value(3).text(), &stated.values[2]});
    by_parent_.emplace(parent->second, links_.back());
  }
}

std::vector<FbxObjects::Link> FbxObjects::links_to(const FbxRecord& parent) const {
  std::vector<Link> found;
  for (auto [at, end] = by_parent_.equal_range(&parent); at != end; ++at) {
    found.push_back(at->second);
  }
  return found;
}

}  // namespace chiaro::importer
