#include "client/import/assimp/mesh.h"

#include <glm/vec2.hpp>

#include "client/import/assimp/file.h"
#include "client/import/mesh/polygon.h"
#include "proto/base/error.h"

namespace chiaro::importer {
namespace {

void check_vertex(unsigned index, const aiMesh& mesh) {
  if (index < mesh.mNumVertices) return;
  reject("vertex index {} is out of range; there are {} vertices", index, mesh.mNumVertices);
}

void read_vertices(const aiMesh& mesh, bool srgb_colors, Geometry& geometry) {
  const auto fill = [&](Stream kind, int set, const auto* values, const auto& convert) {
    if (values == nullptr) return;
    std::vector<float>& numbers = geometry.stream(kind, set);
    for (unsigned i = 0; i < mesh.mNumVertices; ++i) push_vector(numbers, convert(values[i], i));
  };
  const auto as_is = [](const aiVector3D& vector, unsigned) { return vector_of(vector); };
  fill(Stream::positions, 0, mesh.mVertices, as_is);
  fill(Stream::normals, 0, mesh.mNormals, as_is);
  for (int set = 0; set < AI_MAX_NUMBER_OF_TEXTURECOORDS; ++set) {
    fill(Stream::uvs, set, mesh.mTextureCoords[set],
         [](const aiVector3D& uv, unsigned) { return glm::vec2(uv.x, 1 - uv.y); });
  }
  fill(Stream::colors, 0, mesh.mColors[0], [&](const aiColor4D& color, unsigned) {
    const glm::vec4 stored(color.r, color.g, color.b, color.a);
    return srgb_colors ? linear_color(stored) : stored;
  });
  // Assimp's morph targets hold absolute positions; ours hold offsets.
  for (const aiAnimMesh* shape : std::span(mesh.mAnimMeshes, mesh.mNumAnimMeshes)) {
    if (shape->mNumVertices != mesh.mNumVertices) reject("a morph target has other vertices");
    fill(Stream::morph_positions, geometry.morph_targets++, shape->mVertices,
         [&](const aiVector3D& moved, unsigned i) { return vector_of(moved - mesh.mVertices[i]); });
  }
}

void read_weights(const aiMesh& mesh, const JointFinder& joint_of, Geometry& geometry) {
  std::vector<int> counts(mesh.mNumVertices);
  const auto add = [&](unsigned vertex, uint32_t joint, float weight) {
    const int slot = counts[vertex]++;
    for (const auto& [kind, value] : {std::pair{Stream::joints, static_cast<float>(joint)},
                                      std::pair{Stream::weights, weight}}) {
      std::vector<float>& numbers = geometry.stream(kind, slot / 4);
      numbers.resize(counts.size() * 4);
      numbers[size_t{vertex} * 4 + slot % 4] = value;
    }
  };
  for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
    const uint32_t joint = joint_of(bone);
    for (const aiVertexWeight& influence : std::span(bone->mWeights, bone->mNumWeights)) {
      check_vertex(influence.mVertexId, mesh);
      if (influence.mWeight != 0) add(influence.mVertexId, joint, influence.mWeight);
    }
  }
  for (unsigned vertex = 0; vertex < mesh.mNumVertices; ++vertex) {
    if (counts[vertex] == 0) add(vertex, joint_of(nullptr), 1);
  }
}

}  // namespace

Geometry read_assimp_mesh(const aiMesh& mesh, bool srgb_colors, const JointFinder& joint_of) {
  Geometry geometry;
  read_vertices(mesh, srgb_colors, geometry);
  if (joint_of) read_weights(mesh, joint_of, geometry);
  std::vector<glm::dvec3> outline;
  for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
    const std::span<const uint32_t> corners(face.mIndices, face.mNumIndices);
    outline.clear();
    for (const uint32_t corner : corners) {
      check_vertex(corner, mesh);
      outline.push_back(vector_of(mesh.mVertices[corner]));
    }
    triangulate(corners, outline, geometry.indices);
  }
  check_geometry(geometry);
  weld_vertices(geometry);
  return geometry;
}

}  // namespace chiaro::importer
