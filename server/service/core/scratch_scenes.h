#pragma once

#include <map>
#include <mutex>
#include <string>

namespace chiaro::service {

// Whether it is a name under which the viewer opens a file.
bool is_viewer_scene(const std::string& name);

// Knows the scenes that the viewer and Blender make for work that has no stored scene of its own.
// A user who alone has edited one may delete it for good, without being an operator. That is known
// only of scenes made since the daemon's start.
class ScratchScenes {
 public:
  // `revision` is the one that the user's edit led to.
  void note_edit(const std::string& scene, uint64_t revision, const std::string& user_id);
  // Forgets the scene, and tells whether it was a scratch scene of this user alone.
  bool release(const std::string& scene, const std::string& user_id);

 private:
  std::mutex mutex_;
  std::map<std::string, std::string> owners_;
};

}  // namespace chiaro::service
