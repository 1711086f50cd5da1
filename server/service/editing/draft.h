#pragma once

#include <string>
#include <vector>

#include "chiaro/v1/edit.pb.h"
#include "proto/schema/route.h"
#include "server/document/selection.h"

namespace chiaro::scene {
class AssetLibrary;
}  // namespace chiaro::scene

namespace chiaro::service {

// A copy of a scene on its way to being the next one. Throw it away after an error.
class Draft {
 public:
  // `before` is validated and outlives the draft; null for a new scene.
  explicit Draft(const pb::Scene* before);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  // Refuses at once a batch that would be refused for its work part of the way through.
  void check_work_of(const google::protobuf::RepeatedPtrField<pb::Edit>& edits) const;
  void edit(const pb::Edit& edit, std::vector<std::string>& warnings);
  void override_with(const pb::Edit& edit);
  // The scene so far, for what needs it whole and checked.
  pb::Scene& validated(scene::AssetLibrary& library);
  pb::Scene finish(scene::AssetLibrary& library);

 private:
  void get_ready_for(const pb::Edit& edit);

  const pb::Scene* before_;
  pb::Scene scene_;
  KeyIndex keys_{scene_};
  // Roughly the list entries that the edits so far have had to walk.
  uint64_t work_ = 0;
  bool may_lack_styles_ = false;
};

// The scene as the overrides leave it, validated.
document::SharedScene with_overrides(const document::SharedScene& scene,
                                     const document::Edits& overrides,
                                     scene::AssetLibrary& library);

// Validates a changed scene, gives it the built-in styles it names, and checks all it refers to.
void complete_scene(pb::Scene& scene, const pb::Scene* before, scene::AssetLibrary& library);

void check_batch_size(size_t edits);

}  // namespace chiaro::service
