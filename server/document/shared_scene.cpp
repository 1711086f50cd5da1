#include "server/document/shared_scene.h"

#include <algorithm>
#include <map>

#include "proto/base/limits.h"
#include "server/document/shallow_copy.h"

namespace chiaro::document {

// Holds the keys that one patch has brought, and through `older` all others that its track has.
struct KeyOwner {
  pb::Track keys;
  std::shared_ptr<const void> older;
  int depth = 1;
};

// An entry that a patch has brought.
struct NewEntry {
  std::unique_ptr<Message> message;
  // Set for a track that borrows its keys.
  std::shared_ptr<const KeyOwner> keys;

  ~NewEntry() {
    if (keys) give_back(*static_cast<pb::Track&>(*message).mutable_keys());
  }
};

using SharedEntry = std::shared_ptr<const NewEntry>;

namespace {

// After this many patches a track is copied, which frees the keys that have been replaced.
constexpr int max_key_owners = 512;

SharedEntry copy_of(const Message& message) {
  auto entry = std::make_shared<NewEntry>();
  entry->message.reset(message.New());
  entry->message->CopyFrom(message);
  return entry;
}

// `old_entry` holds `old`, unless the scene's base does.
SharedEntry spliced(const pb::Track& old, const SharedEntry& old_entry, KeyRange range,
                    const pb::Track& part) {
  auto owner = std::make_shared<KeyOwner>(KeyOwner{part, old_entry});
  if (old_entry && old_entry->keys) {
    owner->older = old_entry->keys;
    owner->depth = old_entry->keys->depth + 1;
  }
  auto entry = std::make_shared<NewEntry>();
  entry->message = std::make_unique<pb::Track>(part);
  auto& keys = *static_cast<pb::Track&>(*entry->message).mutable_keys();
  keys.DeleteSubrange(0, keys.size());
  keys.Reserve(old.keys_size() + part.keys_size());
  entry->keys = owner;
  borrow(keys, old.keys(), 0, range.begin);
  borrow(keys, owner->keys.keys(), 0, part.keys_size());
  borrow(keys, old.keys(), range.end, old.keys_size());
  return owner->depth < max_key_owners ? entry : copy_of(*entry->message);
}

// Tracks go by their subject, so that one search finds all of an object's.
size_t hash_of(Field list, std::string_view key) {
  const bool is_track = list->number() == pb::Scene::kTracksFieldNumber;
  return std::hash<std::string_view>()(is_track ? subject_of(key) : key);
}

bool is_too_long(const Message& parent, Field list) {
  return list_size(parent, list) > static_cast<int>(param_of(list).max_count());
}

}  // namespace

struct SharedScene::Data {
  // The scene that the patches began with, and the entries that have come since and are still in.
  std::shared_ptr<const pb::Scene> base;
  std::vector<std::pair<const Message*, SharedEntry>> new_entries;
  std::optional<ShallowCopy> patched;
  // For each entry. Unlike the entries' own names, these lie side by side in memory.
  std::map<Field, std::vector<size_t>> hashes;
  // The serialised scene is no larger.
  int64_t bytes = 0;

  SharedEntry take(const Message& message) {
    const auto found =
        std::ranges::find(new_entries, &message, [](const auto& entry) { return entry.first; });
    if (found == new_entries.end()) return nullptr;
    SharedEntry entry = std::move(found->second);
    std::swap(*found, new_entries.back());
    new_entries.pop_back();
    return entry;
  }
};

SharedScene::SharedScene(pb::Scene scene) {
  auto data = std::make_shared<Data>();
  data->base = std::make_shared<const pb::Scene>(std::move(scene));
  scene_ = data->base.get();
  data->bytes = static_cast<int64_t>(scene_->ByteSizeLong());
  for (const Field list : scene_lists()) {
    std::vector<size_t>& hashes = data->hashes[list];
    for (int i = 0; i < list_size(*scene_, list); ++i) {
      hashes.push_back(hash_of(list, key_of(list_entry(*scene_, list, i))));
    }
  }
  data_ = std::move(data);
}

int SharedScene::find(Field list, const std::string& key) const {
  const std::vector<size_t>& hashes = data_->hashes.at(list);
  const size_t hash = hash_of(list, key);
  for (auto at = hashes.begin(); (at = std::find(at, hashes.end(), hash)) != hashes.end(); ++at) {
    const int index = static_cast<int>(at - hashes.begin());
    if (key_of(list_entry(*scene_, list, index)) == key) return index;
  }
  return -1;
}

std::vector<int> SharedScene::tracks_on(std::string_view subject) const {
  const Field list = field_of(*scene_, pb::Scene::kTracksFieldNumber);
  const std::vector<size_t>& hashes = data_->hashes.at(list);
  const size_t hash = hash_of(list, subject);
  std::vector<int> found;
  for (auto at = hashes.begin(); (at = std::find(at, hashes.end(), hash)) != hashes.end(); ++at) {
    const int index = static_cast<int>(at - hashes.begin());
    if (subject_of(scene_->tracks(index).target()) == subject) found.push_back(index);
  }
  return found;
}

SharedScene SharedScene::patched(const pb::Scene& rest, const std::vector<EntryPatch>& patches,
                                 int64_t growth) const {
  auto data = std::make_shared<Data>();
  data->bytes = data_->bytes + growth;
  if (data->bytes > static_cast<int64_t>(limits::scene_bytes)) return {};
  data->base = data_->base;
  data->new_entries.reserve(data_->new_entries.size() + patches.size());
  data->new_entries = data_->new_entries;
  data->hashes = data_->hashes;
  ShallowCopy& copy = data->patched.emplace(*scene_, rest);

  for (const auto& [list, index, message, keys] : patches) {
    const bool is_new = index >= list_size(*scene_, list);
    const SharedEntry old = is_new ? nullptr : data->take(list_entry(*scene_, list, index));
    if (message == nullptr) continue;
    const SharedEntry entry =
        keys ? spliced(scene_->tracks(index), old, *keys, static_cast<const pb::Track&>(*message))
             : copy_of(*message);
    if (keys && is_too_long(*entry->message, field_of(*message, pb::Track::kKeysFieldNumber))) {
      return {};
    }
    data->new_entries.emplace_back(entry->message.get(), entry);
    copy.put(list, index, *entry->message);
    if (is_new) data->hashes[list].push_back(hash_of(list, key_of(*message)));
  }
  for (auto patch = patches.rbegin(); patch != patches.rend(); ++patch) {
    if (patch->entry != nullptr) continue;
    copy.erase(patch->list, patch->index);
    std::vector<size_t>& hashes = data->hashes[patch->list];
    hashes.erase(hashes.begin() + patch->index);
  }
  for (const Field list : scene_lists()) {
    if (is_too_long(copy.scene(), list)) return {};
  }
  SharedScene result;
  result.scene_ = &copy.scene();
  result.data_ = std::move(data);
  return result;
}

std::string_view subject_of(std::string_view path) {
  const std::string_view field = path.substr(0, path.find_first_of(".["));
  const auto is_named = [&](Field list) { return list->name() == field; };
  if (field.size() == path.size() || std::ranges::none_of(scene_lists(), is_named)) return field;
  bool is_quoted = false;
  for (size_t i = field.size() + 1; i < path.size(); ++i) {
    if (!is_quoted && (path[i] == '.' || path[i] == '[')) return path.substr(0, i);
    if (path[i] == '"') is_quoted = !is_quoted;
    if (path[i] == '\\') ++i;
  }
  return path;
}

}  // namespace chiaro::document
