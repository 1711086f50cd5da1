#include "server/render/pass_cache.h"

#include <set>

namespace chiaro::render {

PassCache::Place PassCache::place_of(const frame::PassList& list, const frame::Pass& pass,
                                     const frame::Tile& tile) {
  if (list.views[pass.view].is_from_light) return {pass.key, true};
  return {pass.key, false, {tile.drawn.x, tile.drawn.y, tile.drawn.width, tile.drawn.height}};
}

const PassCache::Results* PassCache::find(const std::string& owner, const frame::PassList& list,
                                          const frame::Pass& pass, const frame::Tile& tile) {
  const auto entries = owners_.find(owner);
  if (entries == owners_.end()) return nullptr;
  const auto found = entries->second.find(place_of(list, pass, tile));
  if (found == entries->second.end()) return nullptr;
  found->second.last_sample = sample_;
  return &found->second.results;
}

void PassCache::keep(const std::string& owner, const frame::PassList& list, const frame::Pass& pass,
                     const frame::Tile& tile, Results results) {
  auto& entries = owners_[owner];
  const Place place = place_of(list, pass, tile);
  // A tile takes the place of one that starts at the same corner with another size.
  std::erase_if(entries, [&](const auto& entry) {
    const Place& old = entry.first;
    return old.key == place.key && old.tile[0] == place.tile[0] && old.tile[1] == place.tile[1];
  });
  entries[place] = {std::move(results), sample_};
}

void PassCache::drop_outdated(const std::string& owner, const frame::PassList& list) {
  const auto entries = owners_.find(owner);
  if (entries == owners_.end()) return;
  std::map<bool, std::set<uint64_t>> current;
  for (const frame::Pass& pass : list.passes) {
    if (pass.is_cached) current[list.views[pass.view].is_from_light].insert(pass.key);
  }
  std::erase_if(entries->second, [&](const auto& entry) {
    const auto keys = current.find(entry.first.is_from_light);
    return keys != current.end() && !keys->second.contains(entry.first.key);
  });
  if (entries->second.empty()) owners_.erase(entries);
}

bool PassCache::evict_oldest() {
  uint64_t oldest = sample_;
  for (const auto& [owner, entries] : owners_) {
    for (const auto& [place, entry] : entries) oldest = std::min(oldest, entry.last_sample);
  }
  if (oldest == sample_) return false;
  // The passes of one sample are of little use without each other.
  for (auto& [owner, entries] : owners_) {
    std::erase_if(entries, [&](const auto& entry) { return entry.second.last_sample == oldest; });
  }
  std::erase_if(owners_, [](const auto& owner) { return owner.second.empty(); });
  return true;
}

size_t PassCache::size() const {
  size_t count = 0;
  for (const auto& [owner, entries] : owners_) count += entries.size();
  return count;
}

}  // namespace chiaro::render
