#pragma once

#include <memory>
#include <optional>

#include "chiaro/v1/scene.pb.h"
#include "proto/schema/fields.h"

namespace chiaro::document {

// Some of a track's keys, by index.
struct KeyRange {
  int begin = 0;
  int end = 0;
};

// What becomes of one entry of a scene's list.
struct EntryPatch {
  Field list = nullptr;
  // Counted before any entry has gone. The index just past the list's end appends.
  int index = 0;
  // Null removes the entry.
  const Message* entry = nullptr;
  // `entry` is a track whose keys stand for just these.
  std::optional<KeyRange> keys;
};

// A pointer to a validated scene that never changes. A patched scene shares all other entries and
// keys with the one it came from, so while both exist, the same address means the same content.
class SharedScene {
 public:
  SharedScene() = default;
  explicit SharedScene(v1::Scene scene);

  explicit operator bool() const { return scene_ != nullptr; }
  bool operator==(const SharedScene& other) const { return scene_ == other.scene_; }
  const v1::Scene* get() const { return scene_; }
  const v1::Scene& operator*() const { return *scene_; }
  const v1::Scene* operator->() const { return scene_; }
  std::shared_ptr<const v1::Scene> shared() const { return {data_, scene_}; }

  // The index of the entry with this name, or of the track with this target; -1 if there is none.
  int find(Field list, const std::string& key) const;
  // The indices of the tracks on a subject, in order.
  std::vector<int> tracks_on(std::string_view subject) const;

  // With `rest`'s fields other than lists. The patches of a list come in order of index, and make
  // the serialised scene at most `growth` bytes larger. Null if that may pass a limit.
  SharedScene patched(const v1::Scene& rest, const std::vector<EntryPatch>& patches,
                      int64_t growth) const;

 private:
  struct Data;

  std::shared_ptr<const Data> data_;
  const v1::Scene* scene_ = nullptr;
};

// The start of a canonical path that names an entry of one of the scene's lists, or another of the
// scene's own fields: "objects.ball", "camera".
std::string_view subject_of(std::string_view path);

}  // namespace chiaro::document
