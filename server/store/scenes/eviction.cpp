#include "server/store/scenes/eviction.h"

#include <algorithm>

namespace chiaro::store {

std::vector<StoredScene> choose_evicted(std::vector<SceneSurvey> scenes, BlobIndex& blobs,
                                        const EvictionRules& rules) {
  std::map<std::string, size_t> users;
  for (const SceneSurvey& one : scenes) {
    // No blob is removed while stored data is damaged.
    if (one.has_damaged_rows) return {};
    for (const std::string& digest : blobs.with_needs(one.mentioned)) ++users[digest];
  }
  std::erase_if(scenes, [&](const SceneSurvey& one) {
    return !one.scene.in_trash || one.scene.time > rules.latest;
  });
  std::ranges::sort(scenes, {},
                    [](const SceneSurvey& one) { return std::pair(one.scene.time, one.scene.id); });

  std::vector<StoredScene> chosen;
  uint64_t freed = 0;
  for (const SceneSurvey& entry : scenes) {
    chosen.push_back(entry.scene);
    freed += entry.row_bytes;
    for (const std::string& digest : blobs.with_needs(entry.mentioned)) {
      if (--users[digest] == 0 && !rules.is_spared(digest)) freed += blobs.file(digest).bytes;
    }
    if (freed >= rules.bytes) return chosen;
  }
  return {};
}

}  // namespace chiaro::store
