#include "server/service/core/scratch_scenes.h"

#include <fnmatch.h>

namespace chiaro::service {
namespace {

// Whether `name` is what a shell pattern matches, and then so many hex digits.
bool has_random_tag(const std::string& name, std::string pattern, int digits) {
  for (int i = 0; i < digits; ++i) pattern += "[0-9a-f]";
  return ::fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

// As client/blender/chiaro_blender/names.py makes them.
bool is_untitled_name(const std::string& name) { return has_random_tag(name, "untitled-*-", 6); }

}  // namespace

// As client/viewer/model/project.cpp makes them.
bool is_viewer_scene(const std::string& name) { return has_random_tag(name, "view-", 12); }

void ScratchScenes::note_edit(const std::string& scene, uint64_t revision,
                              const std::string& user_id) {
  const std::lock_guard lock(mutex_);
  // Revisions go on after a deletion, so the first is of a name that the trash has nothing under.
  if (revision == 1 && (is_viewer_scene(scene) || is_untitled_name(scene))) {
    owners_.emplace(scene, user_id);
  }
  const auto owner = owners_.find(scene);
  if (owner != owners_.end() && owner->second != user_id) owners_.erase(owner);
}

bool ScratchScenes::release(const std::string& scene, const std::string& user_id) {
  const std::lock_guard lock(mutex_);
  const auto owner = owners_.extract(scene);
  return owner && owner.mapped() == user_id;
}

}  // namespace chiaro::service
