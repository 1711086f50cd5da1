// FBX and Collada files, rewritten so that Assimp reads them rightly, and what it cannot be made
// to.
#pragma once

#include <cmath>
#include <glm/trigonometric.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro::importer {

// Nodes go by Assimp's names for them, which no two share.
struct FileNotes {
  struct Camera {
    std::string node;
    // Vertical, in degrees.
    double fov = 0;
  };

  std::vector<std::string> warnings;
  // Those with perspective.
  std::vector<Camera> cameras;
  // What the artist called a node, if that differs.
  std::map<std::string, std::string> shown_names;
  // A Collada file without clips has one animation, which Assimp gives in pieces.
  bool has_one_animation = false;
};

struct PreparedFile {
  std::string bytes;
  FileNotes notes;
};

// Both are fields of view, in degrees.
inline double vertical_from_horizontal(double angle, double aspect) {
  return glm::degrees(2 * std::atan(std::tan(glm::radians(angle) / 2) / aspect));
}

}  // namespace chiaro::importer
