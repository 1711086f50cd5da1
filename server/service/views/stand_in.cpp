#include "server/service/views/stand_in.h"

#include <set>

namespace chiaro::service {
namespace {

ViewSnapshot stand_in(const ViewSnapshot& shown, const ViewSnapshot& wanted, pb::Scene scene) {
  ViewSnapshot snapshot = shown;
  snapshot.scene = std::make_shared<const pb::Scene>(std::move(scene));
  snapshot.settings.set_width(wanted.settings.width());
  snapshot.settings.set_height(wanted.settings.height());
  snapshot.settings.set_time(wanted.settings.time());
  return snapshot;
}

template <typename IsTaken>
void take_tracks(pb::Scene& scene, const pb::Scene& from, IsTaken is_taken) {
  auto& tracks = *scene.mutable_tracks();
  tracks.erase(std::remove_if(tracks.begin(), tracks.end(), is_taken), tracks.end());
  for (const pb::Track& track : from.tracks()) {
    if (is_taken(track)) *tracks.Add() = track;
  }
}

}  // namespace

ViewSnapshot with_styles_of(const ViewSnapshot& shown, const ViewSnapshot& wanted) {
  pb::Scene scene = *wanted.scene;
  *scene.mutable_styles() = shown.scene->styles();
  take_tracks(scene, *shown.scene,
              [](const pb::Track& track) { return track.target().starts_with("styles"); });
  // These could name a style that is not there yet.
  take_tracks(scene, {}, [](const pb::Track& track) { return track.target().ends_with(".style"); });

  std::set<std::string_view> styles;
  for (const pb::Style& style : scene.styles()) styles.insert(style.name());
  std::map<std::string_view, const pb::Object*> before;
  for (const pb::Object& object : shown.scene->objects()) before[object.name()] = &object;
  for (pb::Object& object : *scene.mutable_objects()) {
    for (pb::Slot& slot : *object.mutable_slots()) {
      if (!styles.contains(slot.style())) slot.clear_style();
    }
    if (styles.contains(object.style())) continue;
    const auto old = before.find(object.name());
    if (old != before.end()) {
      object.set_style(old->second->style());
    } else if (!styles.empty()) {
      object.set_style(std::string(*styles.begin()));
    } else {
      return with_camera_of(shown, wanted);
    }
  }
  ViewSnapshot snapshot = stand_in(shown, wanted, std::move(scene));
  snapshot.vertices = wanted.vertices;
  return snapshot;
}

ViewSnapshot with_camera_of(const ViewSnapshot& shown, const ViewSnapshot& wanted) {
  pb::Scene scene = *shown.scene;
  *scene.mutable_camera() = wanted.scene->camera();
  take_tracks(scene, *wanted.scene,
              [](const pb::Track& track) { return track.target().starts_with("camera"); });
  return stand_in(shown, wanted, std::move(scene));
}

}  // namespace chiaro::service
