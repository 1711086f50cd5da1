// Hands FBX and Collada files to Assimp, after the checks that it leaves out.
#pragma once

#include <assimp/scene.h>

#include <glm/gtc/type_ptr.hpp>
#include <memory>
#include <string>
#include <vector>

namespace chiaro {

struct AssimpFile {
  std::unique_ptr<aiScene> scene;
  // From the scene's root to metres with y up.
  glm::dmat4 to_world{1};
  bool is_fbx = false;
  // A Collada file without clips has one animation, which Assimp gives in pieces.
  bool has_one_animation = false;
  // What Assimp skipped.
  std::vector<std::string> complaints;
};

AssimpFile load_fbx(std::string bytes);
AssimpFile load_collada(std::string_view bytes);

inline glm::dmat4 matrix_of(const aiMatrix4x4& rows) {
  return glm::transpose(glm::make_mat4(&rows.a1));
}
inline glm::dvec3 vector_of(const aiVector3D& vector) { return {vector.x, vector.y, vector.z}; }

}  // namespace chiaro
