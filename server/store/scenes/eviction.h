// Chooses the entries that leave the trash early, when new work needs their room.
#pragma once

#include "server/store/scenes/survey.h"

namespace chiaro::store {

struct EvictionRules {
  // How much has to be freed.
  uint64_t bytes = 0;
  // Entries that came later than this stay. In seconds since 1970.
  int64_t latest = 0;
  // Whether a blob would stay even if no scene needed it.
  std::function<bool(const std::string& digest)> is_spared;
};

// The oldest entries that together free enough. `scenes` are all that are stored. Empty if even all
// the entries that may go would not do, so that no work is lost in vain.
std::vector<StoredScene> choose_evicted(std::vector<SceneSurvey> scenes, BlobIndex& blobs,
                                        const EvictionRules& rules);

}  // namespace chiaro::store
