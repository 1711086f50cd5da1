// Binds a view's styles, and merges those of one structure into material batches.
#pragma once

#include "server/plan/planner.h"

namespace chiaro::plan {

// All but its style that decides how a part is shaded.
struct PartSetup {
  // Equal for objects that have the same roles and are reached by the same lights.
  int lighting = 0;
  // Index into `OutputPlan::mirrors`, or -1.
  int mirror = -1;
  bool has_base_color = false;
  bool is_textured = false;
  bool is_blended = false;
  bool receives_shadows = false;

  auto operator<=>(const PartSetup&) const = default;
};

// The parts of a view that have one style and one setup.
struct StyleUse {
  const pb::Style* style = nullptr;
  PartSetup setup;
  // Any of their objects.
  const pb::Object* object = nullptr;
  bool is_see_through = false;
  // The size of a pixel at their nearest point, in scene units.
  double finest_pixel = HUGE_VAL;
  // Index into the view's draws. `SortedView::earlier_draws` leads on to the others.
  ptrdiff_t last_draw = -1;
};

// A view whose parts have been sorted, before its styles are bound.
struct SortedView {
  const shading::Output& output;
  scene::Camera camera;
  // The whole scene's, in camera space.
  geometry::Box seen;
  std::vector<StyleUse> uses;
  std::vector<frame::MeshDraw> draws;
  // One for each draw.
  std::vector<frame::PartRow> rows;
  // For each draw, the one before it in the same `StyleUse`, or -1.
  std::vector<ptrdiff_t> earlier_draws;
};

// Gives `result`, whose `stage_parts` and clip plane are set, its batches, filters, channels and
// region. Completes the draws and rows with what their styles decide.
void bind_batches(Planner& planner, SortedView& view, ViewPlan& result);

// Equal for objects that have the same roles.
std::string roles_of(const pb::Object& object);

}  // namespace chiaro::plan
