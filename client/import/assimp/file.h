// Hands FBX and Collada files to Assimp.
#pragma once

#include <assimp/scene.h>

#include <glm/gtc/type_ptr.hpp>
#include <memory>
#include <string>

#include "client/import/rewrite/prepared_file.h"

namespace chiaro::importer {

struct AssimpFile {
  std::unique_ptr<aiScene> scene;
  // From the scene's root to metres with y up.
  glm::dmat4 to_world{1};
  bool is_fbx = false;
  FileNotes notes;
};

AssimpFile load_fbx(std::string bytes);
AssimpFile load_collada(std::string_view bytes);

inline glm::dmat4 matrix_of(const aiMatrix4x4& rows) {
  return glm::transpose(glm::make_mat4(&rows.a1));
}
inline glm::dvec3 vector_of(const aiVector3D& vector) { return {vector.x, vector.y, vector.z}; }

}  // namespace chiaro::importer
