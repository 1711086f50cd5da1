#include "server/service/editing/draft.h"

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/edit.h"
#include "server/document/excerpt.h"
#include "server/scene/library.h"
#include "server/styles/builtin.h"

namespace chiaro::service {
namespace {

// "styles" for `Styles.skin.layers`; empty for an edit without a path.
std::string top_field_of(const pb::Edit& edit) {
  const std::string& text = path_of(edit);
  const Path path = text.empty() ? Path() : parse_path(text);
  return path.empty() ? "" : lower_case(path.front().name);
}

// Some edits look at every object or track, so very many of them in a large scene would hold it for
// minutes. The weights are rough times in units of 10 ns.
uint64_t work_of(const pb::Scene& scene, const pb::Edit& edit, bool adopts) {
  const bool rearranges = edit.has_move() || edit.has_remove() || edit.insert().has_index() ||
                          lower_case(edit.set().path()).ends_with("name");
  const uint64_t objects = scene.objects_size();
  const uint64_t tracks = scene.tracks_size();
  return (rearranges ? 4 * objects + 200 * tracks : 0) + (adopts ? 10 * (objects + tracks) : 0) +
         (edit.has_set() ? tracks : 0);
}

void check_work(const pb::Scene& scene, uint64_t work) {
  if (work <= 1'000'000'000) return;
  fail(Code::exhausted,
       "this batch is too much work for a scene of {} objects and {} tracks; split it, or set "
       "whole lists",
       scene.objects_size(), scene.tracks_size());
}

}  // namespace

Draft::Draft(const pb::Scene* before)
    : before_(before), scene_(before != nullptr ? *before : pb::Scene()) {}

void Draft::check_work_of(const google::protobuf::RepeatedPtrField<pb::Edit>& edits) const {
  uint64_t work = work_;
  for (const pb::Edit& edit : edits) {
    if (edit.has_replace()) return;
    check_work(scene_, work += work_of(scene_, edit, false));
  }
}

// Adopting walks every object, so it waits until an edit could address the adopted style.
void Draft::get_ready_for(const pb::Edit& edit) {
  const std::string top_field = top_field_of(edit);
  const bool adopts = top_field == "styles" && may_lack_styles_;
  check_work(scene_, work_ += work_of(scene_, edit, adopts));
  if (adopts) styles::adopt_builtin_styles(scene_);
  may_lack_styles_ = top_field != "styles";
  if (top_field != "styles") return;
  // An edit to a part of a built-in starts from the built-in. New layers make a style of its name.
  const Path path = parse_path(path_of(edit));
  const bool starts_afresh =
      edit.has_set() && path.size() == 3 && lower_case(path[2].name) == "layers";
  if (path.size() > 2 && !starts_afresh) styles::adopt_builtin_style(scene_, path[1].name);
}

void Draft::edit(const pb::Edit& edit, std::vector<std::string>& warnings) {
  get_ready_for(edit);
  apply_edit(scene_, edit, warnings, &keys_);
}

void Draft::override_with(const pb::Edit& edit) {
  get_ready_for(edit);
  apply_override(scene_, edit, &keys_);
}

pb::Scene& Draft::validated(scene::AssetLibrary& library) {
  keys_.forget();
  complete_scene(scene_, before_, library);
  return scene_;
}

pb::Scene Draft::finish(scene::AssetLibrary& library) {
  complete_scene(scene_, before_, library);
  return std::move(scene_);
}

document::SharedScene with_overrides(const document::SharedScene& scene,
                                     const document::Edits& overrides,
                                     scene::AssetLibrary& library) {
  const auto revise = [&](const pb::Scene& before) {
    Draft draft(&before);
    draft.check_work_of(overrides);
    for (const pb::Edit& edit : overrides) draft.override_with(edit);
    return draft.finish(library);
  };
  const auto revise_excerpt = [&]() -> document::SharedScene {
    // A `set` may drop a track that a key starts again, which would pass for a change to its keys.
    if (std::ranges::any_of(overrides, &pb::Edit::has_key)) return {};
    try {
      auto selection = document::select_for(scene, overrides);
      if (!selection) return {};
      const document::Excerpt excerpt(scene, std::move(*selection));
      return excerpt.graft(revise(excerpt.scene()));
    } catch (const Error&) {
      return {};
    }
  };
  const document::SharedScene result = revise_excerpt();
  return result ? result : document::SharedScene(revise(*scene));
}

void complete_scene(pb::Scene& scene, const pb::Scene* before, scene::AssetLibrary& library) {
  styles::adopt_builtin_styles(scene);
  validate_scene(scene, before);
  styles::check_styles_exist(scene);
  scene::check_assets(scene, library, before);
}

void check_batch_size(size_t edits) {
  if (edits <= limits::edits_per_batch) return;
  fail(Code::exhausted, "{} edits are past the limit of {} at once", edits,
       limits::edits_per_batch);
}

}  // namespace chiaro::service
