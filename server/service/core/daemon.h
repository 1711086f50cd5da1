#pragma once

#include <atomic>

#include "proto/base/limits.h"
#include "server/plan/prepare.h"
#include "server/scene/library.h"
#include "server/service/core/blob_access.h"
#include "server/service/core/jobs.h"
#include "server/service/core/partial_uploads.h"
#include "server/service/core/scratch_scenes.h"
#include "server/service/scheduling/allowance.h"
#include "server/service/scheduling/memory_budget.h"
#include "server/service/scheduling/scheduler.h"
#include "server/service/scheduling/watchdog.h"
#include "server/service/support/options.h"
#include "server/service/transport/call.h"
#include "server/store/storage.h"

namespace chiaro::service {

inline constexpr uint64_t views_at_once = 64;
// A view holds up to three frames, so this bounds the memory of them all.
inline constexpr uint64_t pixels_in_all_views = 4 * limits::view_pixels;

// What all calls share.
struct Daemon {
  explicit Daemon(const Options& chosen);

  plan::Resources plan_resources() { return {library, *style_cache, options.gpu_memory}; }

  Options options;
  Watchdog watchdog;
  Scheduler scheduler;
  store::Storage storage;
  PartialUploads partial_uploads;
  scene::AssetLibrary library;
  const std::shared_ptr<shading::StyleCache> style_cache;
  MemoryBudget work_memory;
  // Apart, because a stroke holds up its scene's edits, and so must not queue behind a long render.
  MemoryBudget stroke_memory;
  Allowance views{views_at_once, "views"};
  Allowance view_pixels{pixels_in_all_views, "pixels in all views"};
  JobTable jobs{work_memory};
  BlobAccess blob_access{storage};
  ScratchScenes scratch_scenes;

  std::atomic<uint64_t> edits = 0;
  std::atomic<uint64_t> renders = 0;
  std::atomic<uint64_t> view_frames = 0;
};

using Figures = std::vector<std::pair<std::string, uint64_t>>;
Figures limits_of(const Options& options);
Figures counters_of(Daemon& daemon);

// The name of a stored scene's pass cache in the renderer.
inline std::string scene_cache_name(const std::string& scene) { return "scene " + scene; }

inline store::User user_of(const Caller& caller) { return {caller.user_id, caller.user_name}; }

}  // namespace chiaro::service
