// Follows a path through a document.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "proto/schema/leaf.h"
#include "proto/schema/path.h"

namespace chiaro {

// A path resolved to fields and list indices. It is valid until a list on the way changes.
struct Route {
  struct Step {
    Field field = nullptr;
    // The path goes on to one of the list's entries.
    bool enters_list = false;
    // Index of that entry; -1 if no entry has `key` yet.
    int index = -1;
    std::string key;
  };

  std::vector<Step> steps;
  int component = whole;
  // The canonical path: keys for entries that have them, and indices for the rest.
  Path path;
  // Every list entry on the way is there.
  bool exists = true;

  Field field() const { return steps.back().field; }
  bool is_entry() const { return steps.back().enters_list; }
  std::string text() const { return format_path(path); }
};

// Speeds up many look-ups in lists that meanwhile only grow at their ends.
class KeyIndex {
 public:
  KeyIndex() = default;
  // Covers this message's own lists alone, so the lists deeper down may change freely.
  explicit KeyIndex(const Message& only) : only_(&only) {}

  int find(const Message& parent, Field list, const std::string& key);
  // Call it after any change to a list other than appending.
  void forget() { lists_.clear(); }

 private:
  struct List {
    std::unordered_map<std::string, int> places;
    int indexed = 0;
    int searches = 0;
  };

  const Message* only_ = nullptr;
  std::map<std::pair<const Message*, Field>, List> lists_;
};

// A missing entry is an error, unless its list is written as a map or it is the path's end.
Route find_route(const Message& root, const Path& path, KeyIndex* index = nullptr);

// The same, but any missing entry is an error.
Route find_existing(const Message& root, const Path& path, KeyIndex* index = nullptr);

// Parses the path and follows it. Empty, in place of any error, if it leads to nothing that exists.
std::optional<Route> try_find_existing(const Message& root, std::string_view path,
                                       KeyIndex* index = nullptr);

// Like `find_route`, but no missing entry is an error. With an empty `root` it checks a path
// against the schema alone.
Route schema_route(const Message& root, const Path& path);

// The message that has the route's last field; an empty one where nothing is stored.
const Message& parent_of(const Message& root, const Route& route);

// The same, creating what is missing on the way.
Message& make_parent(Message& root, const Route& route);

// The path of the field that the route's field excludes (`Param.excludes`); empty if there is none.
std::string rival_of(const Route& route);

// "name", or "[3]" for an entry without a key.
std::string entry_segment(const Message& entry, int index);

}  // namespace chiaro
