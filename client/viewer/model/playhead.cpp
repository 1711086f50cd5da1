#include "client/viewer/model/playhead.h"

#include "proto/schema/reader.h"
#include "proto/schema/route.h"

namespace chiaro::viewer {
namespace {

// What one of a value's tracks holds: all of it, or a component.
pb::Value part_for(const pb::Scene& scene, const pb::Track& track, const pb::Value& value) {
  const int component = find_route(scene, parse_path(track.target())).component;
  if (component == whole || value.numbers_size() == 1) return value;
  if (value.has_color())
    return value_of({channels_of(value.color(), ColorSpace::srgb).at(component)});
  return value_of({value.numbers(component)});
}

}  // namespace

void Playhead::update() {
  if (indexed_ != document_.snapshot()) {
    indexed_ = document_.snapshot();
    tracks_.clear();
    for (const pb::Track& track : indexed_->tracks()) tracks_[track.target()] = &track;
    std::erase_if(samples_, [&](const auto& entry) { return tracks_on(entry.first).empty(); });
  }
  if (!wanted_.empty() && !worker_.busy() && document_.link() == Link::connected) fetch();
  wanted_.clear();
}

void Playhead::fetch() {
  worker_.run([this, paths = wanted_, scene = indexed_, name = document_.name(), at = time,
               revision = document_.revision()]() -> ui::Task {
    std::map<std::string, Sample> samples;
    for (const std::string& path : paths) {
      Sample& sample = samples[path] = {.revision = revision, .time = at};
      try {
        pb::GetValueRequest request;
        request.set_scene(name);
        request.set_path(path);
        request.set_time(at);
        const Route route = find_route(*scene, parse_path(path));
        sample.value = read_value(from_wire(server_.connection()->value(request).value()),
                                  route.field(), route.component);
      } catch (const Error&) {
        // The static value is shown until the next revision.
      }
    }
    return [this, samples] {
      for (const auto& [path, sample] : samples) samples_[path] = sample;
    };
  });
}

std::vector<const pb::Track*> Playhead::tracks_on(const std::string& path) const {
  std::vector<const pb::Track*> found;
  for (auto at = tracks_.lower_bound(path); at != tracks_.end() && at->first.starts_with(path);
       ++at) {
    if (is_at_or_under(at->first, path)) found.push_back(at->second);
  }
  return found;
}

int Playhead::key_here(const pb::Track& track) const {
  constexpr double same_time = 1e-6;
  const auto& keys = track.keys();
  const auto found = std::ranges::lower_bound(keys, time - same_time, {}, &pb::Track::Key::time);
  const bool here = found != keys.end() && found->time() <= time + same_time;
  return here ? static_cast<int>(found - keys.begin()) : -1;
}

std::optional<pb::Value> Playhead::value(const std::string& path) {
  if (const auto tracks = tracks_on(path); !tracks.empty()) {
    const int key = tracks[0]->target() == path ? key_here(*tracks[0]) : -1;
    if (key >= 0) {
      // The sample is also shown for later times, until the daemon has answered for them.
      samples_[path] = {tracks[0]->keys(key).value(), document_.revision(), time};
    }
    const Sample& sample = samples_[path];
    if (sample.revision != document_.revision() || sample.time != time) {
      wanted_.insert(path);
      if (!worker_.busy() && document_.link() == Link::connected) ui::wake_after(0);
    }
    if (sample.value.ByteSizeLong() != 0) return sample.value;
  }
  try {
    const Route route = find_route(document_.scene(), parse_path(path));
    return leaf_value(parent_of(document_.scene(), route), route.field(), route.component);
  } catch (const Error&) {
    return {};
  }
}

double Playhead::number(const std::string& path) {
  const auto found = value(path);
  return found && found->numbers_size() == 1 ? found->numbers(0) : 0;
}

std::optional<glm::dvec3> Playhead::vector(const std::string& path) {
  const auto found = value(path);
  if (!found || found->numbers_size() != 3) return {};
  return glm::dvec3(found->numbers(0), found->numbers(1), found->numbers(2));
}

void Playhead::add_change(Edits& edits, const std::string& path, const pb::Value& value) const {
  const auto tracks = tracks_on(path);
  if (tracks.empty() || tracks[0]->target() != path) edits.push_back(set_edit(path, value));
  for (const pb::Track* track : tracks) {
    edits.push_back(key_edit(track->target(), time, part_for(*indexed_, *track, value)));
  }
}

void Playhead::change(const std::string& path, const pb::Value& value) {
  Edits edits;
  add_change(edits, path, value);
  document_.edit(std::move(edits));
}

bool Playhead::has_key(const std::string& path) const {
  return std::ranges::any_of(tracks_on(path), [&](auto* track) { return key_here(*track) >= 0; });
}

void Playhead::add_key_removal(Edits& edits, const pb::Track& track, int index) const {
  const std::string path = entry_path("tracks", track.target());
  if (track.keys_size() > 1) return edits.push_back(remove_edit(entry_path(path + ".keys", index)));
  edits.push_back(remove_edit(path));
  edits.push_back(set_edit(track.target(), track.keys(0).value()));
}

void Playhead::toggle_key(const std::string& path, const pb::Value& value) {
  const auto tracks = tracks_on(path);
  if (tracks.empty()) return document_.edit({key_edit(path, time, value)});
  Edits edits;
  for (const pb::Track* track : tracks) {
    if (key_here(*track) >= 0) add_key_removal(edits, *track, key_here(*track));
  }
  if (edits.empty()) add_change(edits, path, value);
  document_.edit(std::move(edits));
}

}  // namespace chiaro::viewer
