#include "server/service/editing/store_edit.h"

#include "proto/base/text.h"
#include "server/service/editing/draft.h"
#include "server/service/editing/strokes.h"

namespace chiaro::service {

pb::EditSceneResponse store_edit(Daemon& daemon, const pb::EditSceneRequest& request,
                                 const Caller& caller) {
  check_batch_size(request.edits_size());
  constexpr int max_strokes = 100;
  if (std::ranges::count_if(request.edits(), &pb::Edit::has_stroke) > max_strokes) {
    fail(Code::exhausted, "a batch holds at most {} strokes", max_strokes);
  }
  std::vector<std::string> warnings;
  std::list<store::BlobStore::Hold> painted;
  const auto revise = [&](const pb::Scene* before) {
    if (before == nullptr && (request.edits().empty() || !request.edits(0).has_replace())) {
      store::fail_for_missing_scene(request.scene());
    }
    warnings.clear();
    Draft draft(before);
    draft.check_work_of(request.edits());
    for (const pb::Edit& edit : request.edits()) {
      if (edit.has_stroke()) {
        paint_stroke(daemon, draft.validated(daemon.library), edit.stroke(), caller, warnings,
                     painted);
      } else {
        draft.edit(edit, warnings);
      }
    }
    pb::Scene after = draft.finish(daemon.library);
    if (before != nullptr) warn_of_moved_paint(*before, after, daemon.library, warnings);
    return after;
  };
  pb::EditSceneResponse response;
  response.set_revision(daemon.storage.with_room(
      [&] { return daemon.storage.scenes().edit(request, user_of(caller), revise); }));
  daemon.scratch_scenes.note_edit(request.scene(), response.revision(), caller.user_id);
  for (const std::string& warning : warnings) response.add_warnings(one_line(warning, 1200));
  ++daemon.edits;
  return response;
}

}  // namespace chiaro::service
