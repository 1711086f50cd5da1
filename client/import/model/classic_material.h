// A material as OBJ, FBX and Collada describe it.
#pragma once

#include <glm/vec2.hpp>

#include "client/import/model/builder.h"

namespace chiaro::importer {

struct ClassicMap {
  // Empty when there is no map.
  std::string file;
  // The UV transform, with v pointing up.
  glm::dvec2 offset{0};
  glm::dvec2 scale{1};
  // Holds only the UV set and the wrap modes.
  pb::Material::Map sampling;
};

struct ClassicMaterial {
  // In linear RGB.
  std::optional<glm::dvec3> color;
  double opacity = 1;
  ClassicMap color_map;
  ClassicMap opacity_map;
  // Used only if the image is a normal map rather than a height map.
  ClassicMap bump_map;
  double bump_scale = 1;
};

class ClassicMaterials {
 public:
  using Reader = std::function<std::string(const std::string& file)>;

  ClassicMaterials(Builder& builder, Reader read) : builder_(builder), read_(std::move(read)) {}

  uint32_t add(const ClassicMaterial& classic, std::string_view name);

 private:
  std::string color_image(const std::string& color, const std::string& opacity);
  std::string normal_image(const std::string& file);

  Builder& builder_;
  Reader read_;
  // Image digests, by the names of the files that they were made from.
  std::map<std::pair<std::string, std::string>, std::string> color_images_;
  std::map<std::string, std::string> normal_images_;
};

}  // namespace chiaro::importer
