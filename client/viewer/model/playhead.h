#pragma once

#include <map>
#include <optional>
#include <set>

#include "client/viewer/model/document.h"

namespace chiaro::viewer {

inline constexpr double frames_per_second = 24;

// The scene's values at one time. The daemon works out those that lie between keys.
class Playhead {
 public:
  Playhead(Server& server, Document& document) : server_(server), document_(document) {}

  // Before each frame, after the document's.
  void update();

  // Empty where there is neither a value nor a default.
  std::optional<pb::Value> value(const std::string& path);
  double number(const std::string& path);
  std::string text(const std::string& path) { return value(path).value_or(pb::Value()).text(); }
  std::optional<glm::dvec3> vector(const std::string& path);

  // Sets a value, or keys it if it has a track, which would hide a plain value.
  void add_change(Edits& edits, const std::string& path, const pb::Value& value) const;
  void change(const std::string& path, const pb::Value& value);

  // The tracks that animate the value or its components.
  std::vector<const pb::Track*> tracks_on(const std::string& path) const;
  bool has_key(const std::string& path) const;
  void toggle_key(const std::string& path, const pb::Value& value);
  // Removing a track's last key turns that key's value into the static value.
  void add_key_removal(Edits& edits, const pb::Track& track, int index) const;

  double time = 0;

 private:
  int key_here(const pb::Track& track) const;
  void fetch();

  Server& server_;
  Document& document_;
  std::shared_ptr<const pb::Scene> indexed_;
  std::map<std::string, const pb::Track*> tracks_;

  struct Sample {
    pb::Value value;
    uint64_t revision = 0;
    double time = 0;
  };
  std::map<std::string, Sample> samples_;
  std::set<std::string> wanted_;
  Worker worker_;
};

}  // namespace chiaro::viewer
