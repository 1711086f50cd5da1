// Collects what a format's reader finds, and turns it into a checked `ImportResult`.
#pragma once

#include <filesystem>
#include <functional>
#include <glm/mat4x4.hpp>
#include <optional>
#include <set>
#include <unordered_map>

#include "chiaro/v1/import.pb.h"
#include "client/import/mesh/geometry.h"
#include "client/import/model/companions.h"
#include "client/import/model/images.h"
#include "proto/schema/check_asset.h"

namespace chiaro::importer {

// Hands out names that are printable, not empty and not yet taken.
class UniqueNames {
 public:
  std::string take(std::string_view wanted, std::string_view fallback);

 private:
  // Maps each name in use to the last numeric suffix that was given to a duplicate of it.
  std::unordered_map<std::string, int> taken_;
};

struct MeshRef {
  uint32_t mesh = 0;
  std::vector<uint32_t> materials;
  int morph_targets = 0;
};

using NodeIndex = std::optional<uint32_t>;

class Builder {
 public:
  Builder(std::filesystem::path file, CompanionReader companions);

  const CompanionReader& companions() const { return companions_; }

  pb::Model& model() { return model_; }
  pb::Model::Node& node(uint32_t index) { return *model_.mutable_nodes(static_cast<int>(index)); }
  pb::Scene& scene() { return *result_.mutable_scene(); }
  pb::Object& object() { return *scene().mutable_objects(0); }

  // Adds a warning to the result, unless it is already there.
  void warn(const std::string& text);

  // Returns the digest of the blob that `load` gives. If that throws, this warns and returns "".
  std::string add_image(std::string_view label, const std::function<std::string()>& load);
  // The blob for an image file's bytes, or for pixels.
  static std::string image_blob(std::string bytes);
  static std::string raw_image(Pixels pixels);
  // Reads a file that the model names.
  std::string read_companion(const std::string& name) const;

  uint32_t add_material(pb::Material material, std::string_view name);
  // Adds a mesh whose materials have been added. Empty if it has no triangles.
  std::optional<MeshRef> add_mesh(Geometry geometry);

  void check_room_for_nodes(size_t count) const;
  uint32_t add_node(std::string_view name, NodeIndex parent);
  // A matrix with shear takes two nodes. Returns the inner one, which gets `name`.
  uint32_t add_node(std::string_view name, NodeIndex parent, const glm::dmat4& matrix);
  void attach_mesh(uint32_t node_index, const MeshRef& use);

  // Ignores an animation without channels.
  void add_animation(pb::Model::Animation animation, std::string_view name);

  // Throws unless the model, as it stands, is valid and has triangles.
  void check() const;
  pb::ImportResult finish() &&;

 private:
  std::string add_blob(std::string bytes);

  std::filesystem::path file_;
  CompanionReader companions_;
  pb::ImportResult result_;
  pb::Model model_;
  std::vector<MeshSummary> summaries_;
  std::set<std::string> digests_;
  size_t blob_bytes_ = 0;
  std::vector<std::string> warnings_;
  UniqueNames node_names_;
  UniqueNames material_names_;
  UniqueNames animation_names_;
};

template <typename List, typename Vector>
void set_numbers(List* list, const Vector& vector) {
  list->Clear();
  for (int i = 0; i < Vector::length(); ++i) list->Add(vector[i]);
}

}  // namespace chiaro::importer
