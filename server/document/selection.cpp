// Whatever an edit can change, or validation reads to judge it, must be selected. A new rule that
// ties two entries of a scene together needs its counterpart here.
#include "server/document/selection.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <set>

#include "proto/schema/edit.h"
#include "proto/schema/route.h"
#include "server/document/shallow_copy.h"

namespace chiaro::document {
namespace {

// Each path searches the scene's names and its subject's tracks. Past these it is quicker to take
// the whole scene.
constexpr int max_paths = 1024;
constexpr size_t max_tracks_seen = 1'000'000;

Field scene_field(int number) { return pb::Scene::descriptor()->FindFieldByNumber(number); }

bool overlap(std::string_view target, std::string_view path) {
  return !path.empty() && (is_at_or_under(target, path) || is_at_or_under(path, target));
}

// A path, resolved without a search through the scene's lists.
struct Place {
  Route route;
  std::string subject;

  Field section() const { return route.steps.front().field; }
  bool is_in_tracks() const { return section()->number() == pb::Scene::kTracksFieldNumber; }
  bool is_value() const { return is_leaf(route.field(), route.component); }
  // Without a component.
  std::string field_path() const {
    return format_path({route.path.begin(), route.path.end() - (route.component != whole ? 1 : 0)});
  }
  // One of the entries of the scene's own lists, as a whole.
  bool is_top_entry() const { return route.steps.size() == 1 && route.is_entry(); }
};

class Selector {
 public:
  explicit Selector(const SharedScene& scene) : scene_(scene) {}

  bool add(const pb::Edit& edit) {
    const auto place = find(path_of(edit));
    if (!place || edit.move().has_name()) return false;
    add_styles_in(edit.has_key()      ? edit.key().value()
                  : edit.has_insert() ? edit.insert().value()
                                      : edit.set().value());
    if (place->is_in_tracks()) {
      if (edit.has_key() || (place->is_top_entry() && edit.has_move())) return false;
      (place->is_top_entry() && edit.has_remove() ? removes_track_ : writes_track_) = true;
      return add_track(*place, {0, INT_MAX});
    }
    if (edit.has_key()) return add_key(*place, edit.key().time());
    // What goes takes its tracks along, and others may move into their targets.
    if (edit.has_remove() && !place->is_value()) return false;
    if (place->is_top_entry() && !edit.has_set()) return false;
    add_change(*place);
    return true;
  }

  // `count` is the number of changes in the step, which bounds how far they shift a key.
  bool add(const pb::Change& change, int count) {
    const auto place = find(change.path());
    if (!place) return false;
    add_styles_in(change.before());
    // Only a track that is to go again neither has a place to get back, nor is needed elsewhere.
    if (place->is_top_entry() && (!place->is_in_tracks() || change.has_before())) return false;
    if (!place->is_in_tracks()) {
      add_change(*place);
      return true;
    }
    const Path& path = place->route.path;
    if (path.size() < 4 || path[3].index < 0) return add_track(*place, {0, INT_MAX});
    return add_track(*place, {path[3].index - 1, path[3].index + count + 2});
  }

  std::optional<Selection> finish() {
    // A track that goes and comes again moves to the end of the list, which an excerpt hides.
    if (removes_track_ && writes_track_) return std::nullopt;
    for (const int number : {pb::Scene::kLightsFieldNumber, pb::Scene::kRolesFieldNumber}) {
      const Field list = scene_field(number);
      for (int i = 0; i < list_size(*scene_, list); ++i) selection_[list][i];
    }
    if (!restyled_.empty()) add_painted_objects();
    for (const auto& entry : selection_[objects_]) add_styles_of(scene_->objects(entry.first));
    for (auto& [index, range] : selection_[tracks_]) {
      const pb::Track& track = scene_->tracks(index);
      range.begin = std::clamp(range.begin, 0, track.keys_size() - 1);
      range.end = std::clamp(range.end, range.begin + 1, track.keys_size());
      if (!track.target().ends_with(".style")) continue;
      for (int i = range.begin; i < range.end; ++i) add_style(track.keys(i).value().text());
    }
    return std::move(selection_);
  }

 private:
  // Selects the entry that the path enters. Empty for a whole list, an index into one, or a name.
  std::optional<Place> find(const std::string& text) {
    if (text.empty() || tracks_seen_ > max_tracks_seen) return std::nullopt;
    const Path path = parse_path(text);
    const Field section = field_named(pb::Scene::descriptor(), path[0].name);
    Route route;
    if (kind_of(section) == FieldKind::list) {
      if (path.size() < 2 || path[1].index >= 0) return std::nullopt;
      ShallowCopy holder(pb::Scene::default_instance());
      if (const int index = scene_.find(section, path[1].name); index >= 0) {
        holder.put(section, 0, list_entry(*scene_, section, index));
        if (section != tracks_) selection_[section][index];
      }
      route = schema_route(holder.scene(), path);
    } else {
      route = schema_route(*scene_, path);
    }
    if (route.field() == key_field(route.field()->containing_type())) return std::nullopt;
    // A new object has the default style.
    if (section == objects_) add_style(pb::Object::default_instance().style());
    const std::string subject(subject_of(route.text()));
    return Place{std::move(route), subject};
  }

  // Tracks clash with, warn of and lose to what happens near their targets. One key of each is
  // enough for that, and `finish` gives it.
  std::vector<int> add_tracks_near(const Place& place) {
    std::vector<int> tracks = scene_.tracks_on(place.subject);
    tracks_seen_ += tracks.size();
    // A model, a member of a oneof and anything larger than a value may bear on them all.
    if (place.is_value() && !is_model(place) &&
        place.route.field()->containing_oneof() == nullptr) {
      const std::string field = place.field_path();
      const std::string parent = field.substr(0, field.size() - place.route.field()->name().size());
      const std::string rival = rival_of(place.route);
      std::erase_if(tracks, [&](int index) {
        const std::string& target = scene_->tracks(index).target();
        const bool is_sibling =
            target.starts_with(parent) && target.find('.', parent.size()) == std::string::npos;
        return !is_sibling && !overlap(target, rival);
      });
    }
    for (const int index : tracks) selection_[tracks_].try_emplace(index, KeyRange{INT_MAX, 0});
    return tracks;
  }

  bool is_model(const Place& place) const {
    return place.section() == objects_ && place.route.field()->name() == "model";
  }

  void add_keys(int track, KeyRange wanted) {
    KeyRange& range = selection_[tracks_].try_emplace(track, wanted).first->second;
    range = {std::min(range.begin, wanted.begin), std::max(range.end, wanted.end)};
  }

  bool add_track(const Place& place, KeyRange keys) {
    const std::string& target = place.route.path[1].name;
    const auto targeted = find(target);
    if (!targeted || targeted->is_in_tracks() || targeted->route.text() != target) return false;
    add_tracks_near(*targeted);
    if (const int index = scene_.find(tracks_, target); index >= 0) add_keys(index, keys);
    return true;
  }

  // The keys that the new one may replace, and one more on each side.
  bool add_key(const Place& place, double time) {
    if (!std::isfinite(time)) return false;
    writes_track_ = true;
    add_tracks_near(place);
    const int index = scene_.find(tracks_, place.route.text());
    if (index < 0) return true;
    const auto& keys = scene_->tracks(index).keys();
    const auto first_after = [&](double moment) {
      return static_cast<int>(std::ranges::upper_bound(keys, moment, {}, &pb::Track::Key::time) -
                              keys.begin());
    };
    add_keys(index, {first_after(time - same_key_time) - 1, first_after(time + same_key_time) + 1});
    return true;
  }

  void add_change(const Place& place) {
    const std::string changed = place.field_path();
    const std::string rival = rival_of(place.route);
    for (const int index : add_tracks_near(place)) {
      // What fits one component depends on the others, and a key that is a name on the model.
      const pb::Track& track = scene_->tracks(index);
      const bool is_component =
          track.target().ends_with(']') &&
          (overlap(track.target(), changed) || overlap(track.target(), rival));
      if (!place.is_value() || is_component ||
          (is_model(place) && track.keys(0).value().has_text())) {
        add_keys(index, {0, INT_MAX});
      }
    }
    if (place.section() == styles_ && !place.is_value()) restyled_.insert(place.route.path[1].name);
  }

  void add_style(const std::string& name) {
    if (name.empty() || !styles_asked_for_.insert(name).second) return;
    if (const int index = scene_.find(styles_, name); index >= 0) selection_[styles_][index];
  }

  // Any text may be a style's name.
  void add_styles_in(const google::protobuf::Value& value) {
    if (styles_asked_for_.size() < max_paths) add_style(value.string_value());
    for (const auto& item : value.list_value().values()) add_styles_in(item);
    for (const auto& field : value.struct_value().fields()) add_styles_in(field.second);
  }

  void add_styles_of(const pb::Object& object) {
    add_style(object.style());
    for (const pb::Slot& slot : object.slots()) add_style(slot.style());
    for (const pb::Paint& paint : object.paint()) add_style(paint.style());
  }

  // Their paint may lose its layer, which earns a warning.
  void add_painted_objects() {
    for (int i = 0; i < scene_->objects_size(); ++i) {
      for (const pb::Paint& paint : scene_->objects(i).paint()) {
        if (restyled_.contains(paint.style())) selection_[objects_][i];
      }
    }
  }

  const SharedScene& scene_;
  const Field objects_ = scene_field(pb::Scene::kObjectsFieldNumber);
  const Field styles_ = scene_field(pb::Scene::kStylesFieldNumber);
  const Field tracks_ = scene_field(pb::Scene::kTracksFieldNumber);
  Selection selection_;
  std::set<std::string> styles_asked_for_;
  // The styles of which more than a single value changes.
  std::set<std::string> restyled_;
  size_t tracks_seen_ = 0;
  bool removes_track_ = false;
  bool writes_track_ = false;
};

}  // namespace

std::optional<Selection> select_for(const SharedScene& scene, const Edits& edits) {
  if (edits.size() > max_paths) return std::nullopt;
  Selector selector(scene);
  for (const pb::Edit& edit : edits) {
    if (!selector.add(edit)) return std::nullopt;
  }
  return selector.finish();
}

std::optional<Selection> select_for(const SharedScene& scene, const pb::ChangeList& step) {
  if (step.changes_size() > max_paths) return std::nullopt;
  Selector selector(scene);
  for (const pb::Change& change : step.changes()) {
    if (!selector.add(change, step.changes_size())) return std::nullopt;
  }
  return selector.finish();
}

}  // namespace chiaro::document
