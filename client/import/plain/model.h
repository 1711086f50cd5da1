// The formats that hold little but polygons: OBJ, PLY and STL. Errors carry a line if there is one.
#pragma once

#include <glm/vec4.hpp>
#include <string_view>

#include "client/import/mesh/geometry.h"

namespace chiaro::importer {

struct PlainPart {
  std::string name;
  // Its submeshes' materials index `PlainModel::materials`.
  Geometry geometry;
  // What the positions are relative to.
  glm::dvec3 origin{0};
};

struct PlainModel {
  std::vector<PlainPart> parts;
  // The name of faces without a material is empty.
  std::vector<std::string> materials{""};
  // What follows each `mtllib`.
  std::vector<std::string> libraries;
  // The image that a PLY file names in its header.
  std::string texture;
  std::vector<std::string> warnings;
};

PlainModel read_obj(std::string_view bytes);
PlainModel read_ply(std::string_view bytes);
PlainModel read_stl(std::string_view bytes);

// Stores the part's positions. Those far from zero for their spread, as in a surveyed site, get
// an origin of their own, since floats would lose their detail.
void set_positions(PlainPart& part, std::span<const glm::dvec3> points);

// Stores each vertex's number in the file as an attribute. Vertex caches match their frames by it,
// whatever triangulation and vertex splitting did.
void set_file_indices(Geometry& geometry, std::span<const uint32_t> indices);

}  // namespace chiaro::importer
