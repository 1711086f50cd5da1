#include "server/service/views/view_state.h"

#include "proto/base/text.h"
#include "server/service/core/frames.h"
#include "server/service/editing/store_edit.h"

namespace chiaro::service {
namespace {

uint64_t pixels_of(const pb::RenderSettings& settings) {
  return uint64_t{settings.width()} * settings.height();
}

pb::RenderSettings view_settings(const pb::RenderSettings& requested) {
  pb::RenderSettings settings = normalised_settings(requested);
  if (pixels_of(settings) > limits::view_pixels) {
    fail(Code::exhausted, "{}x{} is past the limit of {} pixels for a view", settings.width(),
         settings.height(), limits::view_pixels);
  }
  if (settings.encoding() == pb::ENCODING_JPEG ||
      format_for(settings.encoding()) != codec::PixelFormat::srgb8) {
    reject("a view's encoding is RAW, RUNS, LZ4, ZLIB or PNG");
  }
  return settings;
}

void see_as_the_view(pb::Viewpoint& viewpoint, const pb::RenderSettings& settings,
                     const Overrides& overrides) {
  if (viewpoint.width() == 0 && viewpoint.height() == 0) {
    viewpoint.set_width(settings.width());
    viewpoint.set_height(settings.height());
  }
  if (!viewpoint.has_time()) viewpoint.set_time(settings.time());
  google::protobuf::RepeatedPtrField<pb::Edit::Set> sets;
  for (const pb::Edit& edit : overrides.to_edits()) *sets.Add() = edit.set();
  sets.MergeFrom(viewpoint.overrides());
  viewpoint.mutable_overrides()->Swap(&sets);
}

}  // namespace

ViewState::ViewState(Daemon& daemon, Call& call, std::string name,
                     const store::SceneStore::Subscription& scene)
    : daemon_(daemon),
      caller_(call.caller),
      name_(std::move(name)),
      scene_(scene),
      place_(daemon.views, caller_, std::bind_front(&Call::end_with, &call)),
      pixels_(daemon.view_pixels, caller_, std::bind_front(&Call::end_with, &call)),
      overrides_(daemon) {
  place_.resize(1);
}

std::optional<pb::EditSceneResponse> ViewState::apply(const pb::ViewRequest& request) {
  if (!request.scene().empty() && request.scene() != name_) {
    reject("this view shows scene {}; open another for {}", in_quotes(name_),
           in_quotes(request.scene()));
  }
  if (caller_.grant.is_limited()) {
    daemon_.blob_access.check_references(caller_, request.SerializeAsString());
  }
  const bool stores = request.has_edit() || request.commit();
  if (stores) caller_.check_can_write();
  pb::RenderSettings settings =
      request.has_settings() || !settings_ ? view_settings(request.settings()) : *settings_;

  Overrides overrides = overrides_;
  if (request.commit() || !request.drop_overrides().empty() || !request.overrides().empty() ||
      !request.vertices().empty()) {
    overrides.follow(scene_.current());
  }
  for (const std::string& path : request.drop_overrides()) overrides.clear(path);
  overrides.set(request.overrides());
  for (const auto& vertices : request.vertices()) overrides.set_vertices(vertices);

  // The stored edit cannot be taken back, so it is the last thing that can fail.
  const uint64_t pixels_before = pixels_.size();
  pixels_.resize(std::max(pixels_before, pixels_of(settings)));
  std::optional<pb::EditSceneResponse> result;
  try {
    if (stores) result = store(request, settings, overrides);
  } catch (const std::exception&) {
    pixels_.resize(pixels_before);
    throw;
  }
  pixels_.resize(pixels_of(settings));
  // Marks the view as in use, so that idle ones make room first.
  place_.resize(1);
  daemon_.jobs.set_frame_size(caller_, settings.width(), settings.height());
  settings_ = std::move(settings);
  overrides_ = std::move(overrides);
  if (request.has_lossless()) lossless_ = request.lossless();
  sequence_ = std::max(sequence_, request.sequence());
  return result;
}

pb::EditSceneResponse ViewState::store(const pb::ViewRequest& request,
                                       const pb::RenderSettings& settings, Overrides& overrides) {
  pb::EditSceneRequest edit = request.edit();
  edit.set_scene(name_);
  if (request.commit()) {
    auto edits = overrides.to_edits();
    edits.MergeFrom(edit.edits());
    edit.mutable_edits()->Swap(&edits);
    overrides.clear("");
  }
  for (pb::Edit& one : *edit.mutable_edits()) {
    if (!one.has_stroke()) continue;
    overrides.follow(scene_.current());
    see_as_the_view(*one.mutable_stroke()->mutable_viewpoint(), settings, overrides);
  }
  return store_edit(daemon_, edit, caller_);
}

std::optional<ViewSnapshot> ViewState::take_snapshot(std::vector<DroppedOverride>& unreported) {
  if (!settings_) return std::nullopt;
  overrides_.follow(scene_.current());
  std::ranges::move(overrides_.take_dropped(), std::back_inserter(unreported));
  ViewSnapshot snapshot{
      overrides_.scene(), overrides_.revision(), overrides_.vertices(), *settings_, lossless_,
      sequence_};
  for (const DroppedOverride& dropped : unreported) {
    snapshot.warnings.push_back(dropped.warning);
    // The client must not forget one that it has set again since.
    if (!overrides_.has(dropped.path)) snapshot.dropped_paths.push_back(dropped.path);
  }
  return snapshot;
}

}  // namespace chiaro::service
