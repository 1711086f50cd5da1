// The commands that point into a picture of a stored scene.
#include <fmt/format.h>

#include "client/cli/scene/commands.h"
#include "client/cli/session/sources.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

using Stroke = pb::Edit::Stroke;

pb::Viewpoint viewpoint_of(const Arguments& arguments, const Sources& sources) {
  pb::Viewpoint viewpoint;
  if (arguments.size) {
    viewpoint.set_width(in_range(arguments.size->first, 1, limits::frame_side, "--size"));
    viewpoint.set_height(in_range(arguments.size->second, 1, limits::frame_side, "--size"));
  }
  if (arguments.time) viewpoint.set_time(*arguments.time);
  for (const pb::Edit::Set& set : sources.values) *viewpoint.add_overrides() = set;
  return viewpoint;
}

Stroke stroke_of(const Arguments& arguments) {
  Stroke stroke;
  stroke.set_layer(arguments.path);
  stroke.set_object(arguments.name);
  stroke.set_node(arguments.node);
  stroke.set_brush(static_cast<Stroke::Brush>(
      choice_named(field_of(stroke, Stroke::kBrushFieldNumber), arguments.brush)));
  stroke.set_mode(static_cast<Stroke::Mode>(
      choice_named(field_of(stroke, Stroke::kModeFieldNumber), arguments.mode)));
  stroke.set_follow_light(arguments.follows == "light");
  stroke.set_radius(arguments.radius.value_or(0));
  if (arguments.margin) stroke.set_margin(*arguments.margin);
  if (arguments.strength) stroke.set_strength(*arguments.strength);
  if (arguments.threshold) stroke.set_threshold(*arguments.threshold);
  for (const auto& [x, y, pressure] : arguments.points) {
    Stroke::Point& point = *stroke.add_points();
    point.set_x(x);
    point.set_y(y);
    point.set_pressure(pressure);
  }
  return stroke;
}

}  // namespace

void run_paint(const Arguments& arguments, Session& session) {
  Sources sources(arguments, session);
  pb::EditSceneRequest request;
  Stroke& stroke = *request.add_edits()->mutable_stroke() = stroke_of(arguments);
  *stroke.mutable_viewpoint() = viewpoint_of(arguments, sources);
  store_edits(arguments, request, sources, session);
}

void run_pick(const Arguments& arguments, Session& session) {
  Sources sources(arguments, session);
  pb::PickRequest request;
  request.set_scene(arguments.scene);
  request.set_x(arguments.points.at(0)[0]);
  request.set_y(arguments.points.at(0)[1]);
  *request.mutable_viewpoint() = viewpoint_of(arguments, sources);
  sources.send([&] {
    const pb::PickResponse seen = session.server().pick(request);
    if (seen.object().empty()) return session.print("null\n");
    session.print(fmt::format(
        "object: {}\nnode: {}\nslot: {}\nstyle: {}\nposition: [{:#.7g}]\nnormal: [{:.4f}]\n",
        in_quotes(seen.object()), in_quotes(seen.node()), in_quotes(seen.slot()),
        in_quotes(seen.style()), fmt::join(seen.position(), ", "), fmt::join(seen.normal(), ", ")));
  });
}

}  // namespace chiaro::cli
