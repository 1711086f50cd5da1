#include "server/service/editing/picker.h"

#include "server/service/editing/draft.h"

namespace chiaro::service {
namespace {

constexpr double max_aspect = 8;

double aspect_of(const pb::Viewpoint& viewpoint) {
  if (viewpoint.width() == 0 && viewpoint.height() == 0) return 1920.0 / 1080;
  if (viewpoint.height() == 0) reject("a picture cannot be 0 pixels high");
  return within(1.0 * viewpoint.width() / viewpoint.height(), 1 / max_aspect, max_aspect,
                "the picture's width over its height");
}

pb::Scene overridden(const pb::Scene& scene, const pb::Viewpoint& viewpoint,
                     scene::AssetLibrary& library) {
  if (viewpoint.overrides().empty()) return scene;
  check_batch_size(viewpoint.overrides_size());
  Draft draft(&scene);
  pb::Edit edit;
  for (const pb::Edit::Set& set : viewpoint.overrides()) {
    *edit.mutable_set() = set;
    draft.override_with(edit);
  }
  return draft.finish(library);
}

}  // namespace

double within(double number, double min, double max, std::string_view what) {
  if (!(number >= min && number <= max)) {
    reject("{} must be from {} to {}, not {}", what, min, max, number);
  }
  return number;
}

Picker::Picker(Daemon& daemon, const pb::Scene& scene, const pb::Viewpoint& viewpoint,
               const Caller& caller)
    : daemon_(daemon),
      caller_(caller),
      aspect_(aspect_of(viewpoint)),
      scene_(overridden(scene, viewpoint, daemon.library)),
      stage_(scene_, within(viewpoint.time(), -1e9, 1e9, "the time"), aspect_, {}, daemon.library) {
}

paint::PickBuffer Picker::draw(const Region& region, const shading::PickRequest& request,
                               glm::dvec2 jitter) const {
  const auto picks = std::make_shared<paint::PickBuffer>(paint::PickBuffer{region, jitter});
  daemon_.scheduler.draw(
      {plan::declare_pick(stage_, width(), request, picks, daemon_.plan_resources()),
       "pick " + caller_.user_id, Urgency::quick, caller_.client, daemon_.views.used() > 0},
      {});
  return std::move(*picks);
}

}  // namespace chiaro::service
