#include "server/plan/prepare.h"
#include "server/service/calls/methods.h"
#include "server/service/core/frames.h"
#include "server/service/editing/draft.h"

namespace chiaro::service {
namespace {

store::SceneRevision scene_to_render(Daemon& daemon, pb::RenderRequest& request) {
  if (!request.has_scene() && !request.has_document()) reject("name a scene or send one");
  check_batch_size(request.overrides_size());
  if (request.has_scene()) {
    store::SceneRevision scene = daemon.storage.scenes().get(request.scene());
    if (request.overrides().empty()) return scene;
    return {with_overrides(scene.document, request.overrides(), daemon.library), scene.revision};
  }
  Draft draft(nullptr);
  pb::Edit replace;
  replace.mutable_replace()->Swap(request.mutable_document());
  draft.override_with(replace);
  draft.check_work_of(request.overrides());
  for (const pb::Edit& edit : request.overrides()) draft.override_with(edit);
  return {document::SharedScene(draft.finish(daemon.library))};
}

}  // namespace

void render(Daemon& daemon, Call& call) {
  auto request = call.request<pb::RenderRequest>();
  const pb::RenderSettings settings = normalised_settings(request.settings());
  const std::string serialised = request.SerializeAsString();
  const store::SceneRevision scene = scene_to_render(daemon, request);
  const auto hold = daemon.storage.scenes().hold_blobs(serialised, *scene.document);
  const std::stop_token stop = call.stop.get_token();
  daemon.jobs.set_frame_size(call.caller, settings.width(), settings.height());
  MemoryBudget::Share memory(daemon.work_memory, memory_for_frame(settings, *scene.document),
                             call.caller, stop);

  plan::PreparedFrame prepared =
      plan::prepare_frame(*scene.document, settings, {}, daemon.plan_resources());
  auto passes =
      plan::declare_passes(*std::exchange(prepared.plan, nullptr),
                           {static_cast<int>(settings.samples()), format_for(settings.encoding())});
  const std::string cache_name =
      request.has_scene() ? scene_cache_name(request.scene()) : "document " + call.caller.user_id;
  const auto is_in_the_way = [&] { return daemon.work_memory.has_queue(); };
  const auto send_progress = [&](double share) {
    daemon.jobs.set_progress(call.caller, share);
    if (!request.report_progress()) return;
    pb::FrameChunk chunk;
    chunk.set_progress(share);
    call.write({chunk.SerializeAsString()}, is_in_the_way);
  };
  DrawResult drawing = daemon.scheduler.draw(
      {std::move(passes), cache_name, Urgency::batch, call.caller.client, daemon.views.used() > 0},
      stop, send_progress);
  pb::FrameInfo info = describe_frame(settings, scene.revision, prepared.warnings, drawing.seconds);
  info.set_refined(true);
  info.MergeFrom(prepared.staging);
  const EncodedFrame frame = encode_frame(std::move(drawing.picture), std::move(info));
  ++daemon.renders;

  memory.shrink_to(frame.data->size());
  send_frame(call, frame, Envelope::none, is_in_the_way);
}

}  // namespace chiaro::service
