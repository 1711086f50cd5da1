#pragma once

#include <map>

#include "server/frame/pass_list.h"
#include "server/gl/objects.h"

namespace chiaro::render {

// The results of cached passes. Each belongs to an owner, such as a view, and an owner holds only
// those of its latest frame.
class PassCache {
 public:
  // A target for each of `Pass::writes`.
  using Results = std::vector<gl::Target>;

  // Null if it has none.
  const Results* find(const std::string& owner, const frame::PassList& list,
                      const frame::Pass& pass, const frame::Tile& tile);
  void keep(const std::string& owner, const frame::PassList& list, const frame::Pass& pass,
            const frame::Tile& tile, Results results);

  // Drops what the list's cached passes will replace, so that they can have its targets. A list
  // that caches only shadow maps leaves the camera's passes alone, and the other way round.
  void drop_outdated(const std::string& owner, const frame::PassList& list);
  void forget(const std::string& owner) { owners_.erase(owner); }
  void clear() { owners_.clear(); }

  // What is used from now on is safe from `evict_oldest`.
  void begin_sample() { ++sample_; }
  // False if there is nothing that it may evict.
  bool evict_oldest();
  size_t size() const;

 private:
  struct Place {
    uint64_t key = 0;
    bool is_from_light = false;
    // The tile's region; empty for a light's view, which has no tiles.
    std::array<int, 4> tile{};

    auto operator<=>(const Place&) const = default;
  };
  struct Entry {
    Results results;
    uint64_t last_sample = 0;
  };

  static Place place_of(const frame::PassList& list, const frame::Pass& pass,
                        const frame::Tile& tile);

  std::map<std::string, std::map<Place, Entry>> owners_;
  uint64_t sample_ = 0;
};

}  // namespace chiaro::render
