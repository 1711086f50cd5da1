#include "server/scene/animator.h"

#include <algorithm>
#include <unordered_map>

#include "proto/schema/check.h"
#include "server/document/shallow_copy.h"
#include "server/scene/tracks.h"

namespace chiaro::scene {

std::shared_ptr<Message>* Animator::entry_of(const Binding& binding) {
  if (binding.index < 0) return nullptr;
  auto& entries = entries_[binding.section];
  return binding.index < std::ssize(entries) ? &entries[binding.index] : nullptr;
}

void Animator::drop_changed_entries(const pb::Scene& next) {
  for (auto& [list, entries] : entries_) {
    entries.resize(list_size(next, list));
    for (int i = 0; i < std::ssize(entries); ++i) {
      if (entries[i] && &list_entry(next, list, i) != &list_entry(*stored_, list, i)) {
        entries[i].reset();
      }
    }
  }
  for (Binding& binding : bindings_) {
    const auto* entry = entry_of(binding);
    if (binding.index >= 0 && (entry == nullptr || !*entry)) binding = {};
  }
}

// Leaves an empty binding for each new track, and drops the entries whose tracks have gone.
void Animator::align_bindings(const pb::Scene& next) {
  const auto forget = [&](Binding& binding) {
    if (auto* entry = entry_of(binding)) entry->reset();
    binding = {};
  };
  if (std::ssize(bindings_) == next.tracks_size()) {
    for (int i = 0; i < next.tracks_size(); ++i) {
      if (bindings_[i].track != &next.tracks(i)) forget(bindings_[i]);
    }
    return;
  }
  std::vector<Binding> old = std::exchange(bindings_, std::vector<Binding>(next.tracks_size()));
  if (old.empty()) return;
  std::unordered_map<const pb::Track*, int> places;
  for (int i = 0; i < next.tracks_size(); ++i) places.emplace(&next.tracks(i), i);
  for (Binding& binding : old) {
    const auto place = places.find(binding.track);
    if (place == places.end()) {
      forget(binding);
    } else {
      bindings_[place->second] = std::move(binding);
    }
  }
}

void Animator::bind(const pb::Scene& next) {
  KeyIndex index;
  for (int i = 0; i < next.tracks_size(); ++i) {
    Binding& binding = bindings_[i];
    if (binding.track != nullptr) continue;
    binding.route = track_route(next, next.tracks(i).target(), &index);
    binding.track = &next.tracks(i);
    binding.section = binding.route.steps[0].field;
    binding.index = binding.route.steps[0].index;
    if (binding.index < 0) continue;
    entries_[binding.section].resize(list_size(next, binding.section));
    entry_of(binding)->reset();
  }
}

std::shared_ptr<const pb::Scene> Animator::at(std::shared_ptr<const pb::Scene> stored,
                                              double time) {
  struct Result {
    std::shared_ptr<const pb::Scene> stored;
    Entries entries;
    document::ShallowCopy copy{*stored};
  };
  if (stored->tracks().empty()) {
    *this = {};
    return stored;
  }
  try {
    if (stored != stored_) {
      drop_changed_entries(*stored);
      align_bindings(*stored);
      bind(*stored);
      stored_ = stored;
    }
    if (std::exchange(time_, time) != time) {
      for (auto& list : entries_) std::ranges::fill(list.second, nullptr);
    }
    std::vector<const Binding*> due;
    for (const Binding& binding : bindings_) {
      if (const auto* entry = entry_of(binding); entry == nullptr || !*entry)
        due.push_back(&binding);
    }
    for (const Binding* binding : due) {
      auto* entry = entry_of(*binding);
      if (entry == nullptr || *entry) continue;
      const Message& plain = list_entry(*stored, binding->section, binding->index);
      entry->reset(plain.New());
      (*entry)->CopyFrom(plain);
    }

    const std::shared_ptr<Result> result(new Result{std::move(stored), entries_});
    for (const auto& [list, entries] : entries_) {
      for (int i = 0; i < std::ssize(entries); ++i) {
        if (entries[i]) result->copy.put(list, i, *entries[i]);
      }
    }
    // A track on one component refines a track on the whole value.
    std::stable_partition(due.begin(), due.end(),
                          [](auto* one) { return one->route.component == whole; });
    for (const Binding* binding : due) {
      apply_track(*binding->track, time, binding->route, result->copy.mutable_scene());
    }
    return {result, &result->copy.scene()};
  } catch (const std::exception&) {
    *this = {};
    throw;
  }
}

std::shared_ptr<const pb::Scene> animated_scene(const pb::Scene& stored, double time) {
  const std::shared_ptr<const pb::Scene> unowned(&stored, [](const pb::Scene*) {});
  return Animator().at(unowned, time);
}

}  // namespace chiaro::scene
