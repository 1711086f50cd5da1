// An FBX or Collada file rewritten so that Assimp reads it correctly, with notes on what Assimp
// cannot be made to read.
#pragma once

#include <cmath>
#include <glm/trigonometric.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro::importer {

// Nodes are identified by Assimp's names for them, which are unique.
struct FileNotes {
  struct Camera {
    std::string node;
    // Vertical, in degrees.
    double fov = 0;
  };

  std::vector<std::string> warnings;
  // Perspective cameras only.
  std::vector<Camera> cameras;
  // The artist's name for a node, where it differs from Assimp's.
  std::map<std::string, std::string> display_names;
  // A Collada file without clips has one animation, which Assimp gives in pieces.
  bool has_one_animation = false;
};

struct PreparedFile {
  std::string bytes;
  FileNotes notes;
};

// Converts a horizontal field of view to a vertical one, in degrees.
inline double vertical_from_horizontal(double angle, double aspect) {
  return glm::degrees(2 * std::atan(std::tan(glm::radians(angle) / 2) / aspect));
}

}  // namespace chiaro::importer
