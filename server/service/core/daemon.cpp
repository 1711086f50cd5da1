#include "server/service/core/daemon.h"

#include <malloc.h>

#include "server/service/core/frames.h"
#include "server/shading/style_cache.h"

namespace chiaro::service {
namespace {

// Resident memory also counts what the allocator keeps for reuse, which hides a leak or feigns one.
uint64_t heap_bytes() {
  const struct mallinfo2 heap = ::mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

// Never too little for a 1080p picture.
uint64_t work_reserve(const Options& options) {
  return std::max<uint64_t>(options.work_memory / 2, 128 * limits::mebibyte);
}

template <typename Owner>
uint64_t list_limit(const char* name) {
  return param_of(Owner::descriptor()->FindFieldByName(name)).max_count();
}

}  // namespace

Figures limits_of(const Options& options) {
  return {{"message_bytes", limits::message_bytes},
          {"chunk_bytes", limits::chunk_bytes},
          {"blob_bytes", limits::blob_bytes},
          {"scene_bytes", limits::scene_bytes},
          {"scene_name_bytes", store::scene_name_bytes},
          {"text_bytes", limits::text_bytes},
          {"edits_per_batch", limits::edits_per_batch},
          {"objects", list_limit<pb::Scene>("objects")},
          {"lights", list_limit<pb::Scene>("lights")},
          {"styles", list_limit<pb::Scene>("styles")},
          {"layers", list_limit<pb::Style>("layers")},
          {"tracks", list_limit<pb::Scene>("tracks")},
          {"keys", list_limit<pb::Track>("keys")},
          {"mesh_triangles", limits::mesh_triangles},
          {"frame_triangles", limits::frame_triangles},
          {"frame_parts", limits::frame_parts},
          {"image_side", limits::image_side},
          {"frame_side", limits::frame_side},
          {"frame_pixels", limits::frame_pixels},
          {"frame_bytes", frame_bytes_limit},
          {"samples", limits::samples},
          {"views", views_at_once},
          {"view_pixels", limits::view_pixels},
          {"all_view_pixels", pixels_in_all_views},
          {"calls", calls_at_once},
          {"client_calls", calls_per_client},
          {"stall_seconds", options.stall_timeout},
          {"hang_seconds", options.hang_timeout},
          {"undo_steps", store::undo_steps_kept},
          {"request_ids", store::request_ids_kept},
          {"gpu_memory_bytes", options.gpu_memory},
          {"asset_memory_bytes", options.asset_memory},
          {"work_memory_bytes", options.work_memory},
          {"work_reserve_bytes", work_reserve(options)},
          {"disk_bytes", options.disk_quota},
          {"blob_grace_seconds", options.blob_grace},
          {"trash_seconds", options.trash_time}};
}

Figures counters_of(Daemon& daemon) {
  Figures counters = {{"edits", daemon.edits},
                      {"renders", daemon.renders},
                      {"view_frames", daemon.view_frames},
                      {"open_views", daemon.views.used()},
                      {"render_jobs", daemon.scheduler.jobs()},
                      {"heap_bytes", heap_bytes()},
                      {"asset_bytes", daemon.library.bytes_held()},
                      {"work_bytes", daemon.work_memory.bytes_held()},
                      {"stored_blob_bytes", daemon.storage.quota().blob_bytes},
                      {"stored_scene_bytes", daemon.storage.quota().scene_bytes},
                      {"open_uploads", daemon.partial_uploads.count()},
                      {"disk_free_bytes", daemon.storage.space().free},
                      {"last_backup_time_seconds", daemon.storage.last_backup()},
                      {"blobs_collected", daemon.storage.blobs().collected()}};
  for (const auto& counter : daemon.scheduler.renderer().counters()) counters.emplace_back(counter);
  return counters;
}

Daemon::Daemon(const Options& chosen)
    : options(chosen),
      watchdog(std::chrono::seconds(chosen.hang_timeout)),
      scheduler({.device = chosen.device,
                 .allow_software = !chosen.require_gpu,
                 .memory_budget = chosen.gpu_memory,
                 .time_passes = !chosen.metrics.empty()},
                watchdog),
      storage({.folder = chosen.data,
               .sync = chosen.is_private ? Sync::no : Sync::to_disk,
               .quota_bytes = chosen.disk_quota,
               .blob_grace = std::chrono::seconds(chosen.blob_grace),
               .trash_time = std::chrono::seconds(chosen.trash_time)}),
      partial_uploads(storage, std::chrono::seconds(chosen.blob_grace)),
      library([this](const std::string& digest) { return storage.blobs().read(digest); },
              chosen.asset_memory,
              [this](const std::string& digest) { return storage.scenes().refers_to(digest); }),
      style_cache(std::make_shared<shading::StyleCache>()),
      work_memory("work memory", chosen.work_memory, work_reserve(chosen)),
      stroke_memory("stroke memory", chosen.work_memory / 4) {}

}  // namespace chiaro::service
