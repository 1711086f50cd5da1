// Aims a light by dragging on the model, or by its handles.
#include <numbers>

#include "client/viewer/tools/lighting.h"
#include "client/viewer/tools/tool.h"

namespace chiaro::viewer {
namespace {

// A direction's handle lies on a ball in the middle of the picture, this many frame heights in
// radius. Past the ball's rim it goes round the back, up to `far_side` radii out.
constexpr double ball_radius = 0.34;
constexpr double far_side = 1.4;
constexpr double quarter_turn = std::numbers::pi / 2;
constexpr float line_reach = 80;

glm::dvec2 place_on_ball(const glm::dvec3& direction) {
  const glm::dvec2 across(direction);
  if (direction.z >= 0) return across * ball_radius;
  const glm::dvec2 heading(unit_or({across, 0}, {0, 1, 0}));
  return heading * ball_radius *
         (1 + (far_side - 1) * std::asin(std::min(-direction.z, 1.0)) / quarter_turn);
}

glm::dvec3 direction_on_ball(const glm::dvec2& place) {
  const double out = glm::length(place) / ball_radius;
  if (out <= 1) return {place / ball_radius, std::sqrt(1 - out * out)};
  const double behind = std::min((out - 1) / (far_side - 1), 0.98) * quarter_turn;
  return {glm::normalize(place) * std::cos(behind), -std::sin(behind)};
}

pb::Value direction_value(const glm::dvec3& direction) {
  return vector_of(glm::round(direction * 1e4) / 1e4);
}

void draw_stroke(ImVec2 from, ImVec2 to, ImU32 ink, float width) {
  ImGui::GetWindowDrawList()->AddLine(from, to, color::halo, width + 2);
  ImGui::GetWindowDrawList()->AddLine(from, to, ink, width);
}

class LightTool : public Tool {
 public:
  using Tool::Tool;

  void draw_options() override {
    const PosedLight light = current_light(editor_);
    const std::string name = parse_path(light.path)[1].name;
    if (ui::begin_choice(
            "light",
            turns_layer() ? "Layer “" + editor_.layer_name + "” only" : "Light “" + name + "”",
            170)) {
      if (!light.exists && ui::menu_item("light/key", "Light “key”", nullptr, !layer_only_))
        layer_only_ = false;
      for (const pb::Light& one : editor_.scene().lights()) {
        if (!ui::menu_item("light/" + one.name(), "Light “" + one.name() + "”", nullptr,
                           !turns_layer() && one.name() == name))
          continue;
        editor_.inspected = entry_path("lights", one.name());
        layer_only_ = false;
      }
      if (ui::menu_item("light/layer", "The selected layer only", nullptr, turns_layer())) {
        editor_.inspected.clear();
        layer_only_ = true;
      }
      ImGui::EndCombo();
    }
    ui::tooltip(
        "What a drag moves: a light, with every layer that follows it, or one layer by itself");
    if (turns_layer()) return;
    ui::flow(210);
    int kind = light.straight ? 2 : (light.positioned ? 1 : 0);
    if (ui::segments("light kind", {"Sun", "Point", "Straight"}, kind, 210))
      change_kind(light, kind);
    ui::tooltip(
        "A sun shines evenly from afar. A straight light is a line, whose bands cross flat panels "
        "straight.");
    ui::flow(130, 12);
    bool follows = light.follows_camera;
    if (ui::checkbox("light follows", follows, "Follows the view")) {
      PosedLight moved = light;
      moved.follows_camera = follows;
      store(moved, {set_edit(light.path + ".space", text_value(follows ? "camera" : "world"))});
    }
    ui::flow(90, 12);
    bool shadows = editor_.playhead.value(light.path + ".shadows").value_or(pb::Value()).flag();
    if (ui::checkbox("light shadows", shadows, "Shadows"))
      editor_.playhead.change(light.path + ".shadows", flag_value(shadows));
  }

  std::string hint() const override {
    return straight_ ? "Drag on the model to aim the light  ·  Drag the line’s ends to turn it  ·  "
                       "Alt-drag to orbit"
                     : "Drag on the model to put the light there  ·  Drag outside the ring to "
                       "light from behind  ·  Alt-drag to orbit";
  }

  void work(const Canvas& canvas) override {
    const PosedLight light = current_light(editor_);
    const OrbitCamera eye = editor_.picture.seen_from();
    const bool placed = light.positioned && !turns_layer();
    straight_ = placed && light.straight;
    glm::dvec3 direction = light.seen_from(editor_.picture.centre()) * eye.axes();
    if (turns_layer()) direction = direction_at(yaw_pitch_of(direction) + layer_turn(editor_));
    const glm::dvec3 seen = eye.project(light.vector);
    const bool in_front = placed && seen.z > 0;
    ImRect room = canvas.box;
    room.Expand(-20);
    const ImVec2 handle = ImClamp(
        canvas.point(in_front ? glm::dvec2(seen) : place_on_ball(direction)), room.Min, room.Max);
    const glm::dvec3 axis = light.axis * eye.axes();
    const ImVec2 reach =
        ImVec2(static_cast<float>(axis.x), static_cast<float>(-axis.y)) * line_reach;

    const auto is_near = [&](ImVec2 point) { return ImLengthSqr(canvas.mouse - point) < 17 * 17; };
    Grip under = is_near(handle)
                     ? (in_front && room.Contains(canvas.point(seen)) ? Grip::position : Grip::ball)
                     : Grip::none;
    if (straight_ && (is_near(handle + reach) || is_near(handle - reach))) under = Grip::line;
    if (canvas.hovered && under != Grip::none) ImGui::SetMouseCursor(ImGuiMouseCursor_Hand);
    if (canvas.pressed) {
      grip_ = under == Grip::none ? Grip::undecided : under;
      end_ = is_near(handle - reach) ? -1 : 1;
      distance_ = 0;
    }
    if (canvas.pressed ? grip_ == Grip::undecided : canvas.moved) drag(canvas, light, handle);
    draw_handles(canvas, handle, reach, placed, direction.z < 0);
  }

 private:
  enum class Grip { none, undecided, surface, ball, position, line };

  bool turns_layer() const {
    return layer_only_ && editor_.layer() != nullptr && editor_.inspected.empty();
  }

  void drag(const Canvas& canvas, PosedLight light, ImVec2 handle) {
    const OrbitCamera eye = editor_.picture.seen_from();
    const glm::dvec2 place = canvas.place(canvas.mouse);
    if (grip_ == Grip::position) {
      light.vector = eye.unproject(place, eye.project(light.vector).z);
      store(light);
    } else if (grip_ == Grip::line) {
      const ImVec2 arm = (canvas.mouse - handle) * end_;
      light.axis = eye.axes() * unit_or({arm.x, -arm.y, 0}, {0, 1, 0});
      store(light);
    } else if (grip_ == Grip::ball) {
      shine_from(eye.axes() * direction_on_ball(place), editor_.picture.centre());
    } else {
      editor_.pick(canvas.share(canvas.mouse),
                   [this, place](const pb::PickResponse& seen) { take_pick(seen, place); });
    }
  }

  void take_pick(const pb::PickResponse& seen, const glm::dvec2& place) {
    const OrbitCamera eye = editor_.picture.seen_from();
    const bool hit = seen.normal_size() == 3 && seen.position_size() == 3;
    if (grip_ == Grip::undecided) grip_ = hit ? Grip::surface : Grip::ball;
    if (grip_ == Grip::ball)
      return shine_from(eye.axes() * direction_on_ball(place), editor_.picture.centre());
    if (!hit) return;
    const glm::dvec3 point(seen.position(0), seen.position(1), seen.position(2));
    const glm::dvec3 normal(seen.normal(0), seen.normal(1), seen.normal(2));
    // The middle of the selected layer's lobe comes under the mouse, be it matte or a highlight.
    const bool own = turns_layer() || layer_turn(editor_) == glm::dvec2(0);
    const double specularity =
        own ? editor_.playhead.number(editor_.layer_path() + ".primitive.specularity") : 0;
    shine_from(unit_or(glm::mix(normal, glm::reflect(-eye.toward_eye(point), normal), specularity),
                       normal),
               point);
  }

  void shine_from(const glm::dvec3& direction, const glm::dvec3& point) {
    PosedLight light = current_light(editor_);
    if (turns_layer()) {
      const glm::dmat3 axes = editor_.picture.seen_from().axes();
      const glm::dvec3 from =
          editor_.layer()->light() == "camera" ? axes[2] : light.seen_from(point);
      const glm::dvec2 turn = yaw_pitch_of(direction * axes) - yaw_pitch_of(from * axes);
      return editor_.playhead.change(editor_.layer_path() + ".turn",
                                     value_of({std::round(std::remainder(turn.x, 360) * 10) / 10,
                                               std::round(turn.y * 10) / 10}));
    }
    if (distance_ == 0) distance_ = glm::distance(light.vector, editor_.picture.centre());
    light.vector = direction;
    if (light.positioned) {
      // Along the direction, where the light is as far from the scene's centre as it was.
      const glm::dvec3 offset = point - editor_.picture.centre();
      const double along = glm::dot(offset, direction);
      const double room = along * along + distance_ * distance_ - glm::dot(offset, offset);
      light.vector =
          point + direction * std::max(std::sqrt(std::max(room, 0.0)) - along, distance_ / 10);
    }
    store(light);
  }

  // Writes the pose in the light's own space, after `edits`.
  void store(const PosedLight& light, Edits edits = {}) {
    const OrbitCamera eye = editor_.picture.seen_from();
    const glm::dmat3 space = light.follows_camera ? eye.axes() : glm::dmat3(1);
    // The default light, which replaces a missing one, follows the camera.
    if (!light.exists && light.follows_camera)
      edits.push_back(set_edit(light.path + ".space", text_value("camera")));
    const Playhead& playhead = editor_.playhead;
    if (light.positioned) {
      const glm::dvec3 origin = light.follows_camera ? eye.position : glm::dvec3(0);
      playhead.add_change(edits, light.path + ".position",
                          vector_of((light.vector - origin) * space));
    } else {
      playhead.add_change(edits, light.path + ".direction", direction_value(light.vector * space));
    }
    if (light.straight)
      playhead.add_change(edits, light.path + ".straight.axis",
                          direction_value(light.axis * space));
    editor_.document.edit(std::move(edits));
  }

  void change_kind(const PosedLight& light, int kind) {
    const Picture& picture = editor_.picture;
    PosedLight changed = light;
    changed.positioned = kind > 0;
    changed.straight = kind == 2;
    changed.axis = picture.seen_from().axes() * glm::normalize(glm::dvec3(1, 4, 0));
    Edits edits;
    if (changed.positioned != light.positioned) {
      const glm::dvec3 direction = light.seen_from(picture.centre());
      changed.vector =
          changed.positioned ? picture.centre() + direction * picture.radius() * 0.7 : direction;
      for (const pb::Track* track : editor_.playhead.tracks_on(
               light.path + (light.positioned ? ".position" : ".direction"))) {
        edits.push_back(remove_edit(entry_path("tracks", track->target())));
      }
    }
    if (light.straight) edits.push_back(remove_edit(light.path + ".straight"));
    for (const std::string name : {"spot", "range", "aim"}) {
      if (!changed.positioned) edits.push_back(remove_edit(light.path + "." + name));
    }
    store(changed, std::move(edits));
  }

  void draw_handles(const Canvas& canvas, ImVec2 handle, ImVec2 reach, bool placed,
                    bool behind) const {
    ImDrawList& list = *ImGui::GetWindowDrawList();
    const ImVec2 middle = canvas.box.GetCenter();
    if (!placed) {
      const float radius = static_cast<float>(ball_radius) * canvas.box.GetHeight();
      list.AddCircle(middle, radius, color::rgb(0x000000, 60), 96, 3);
      list.AddCircle(middle, radius, color::rgb(0xffffff, 150), 96);
    }
    if (straight_) {
      draw_stroke(handle - reach, handle + reach, color::key, 2.5F);
      for (const float side : {-1.0F, 1.0F}) {
        const ImVec2 end = handle + reach * side;
        list.AddCircleFilled(end, 7, color::halo);
        list.AddCircleFilled(end, 5.5F, color::white);
        ui::mark(side > 0 ? "light end" : "light start", {end - ImVec2(7, 7), end + ImVec2(7, 7)});
      }
    }
    // On a dark plate, since the lit side of a model is often the sun's own colour.
    list.AddCircleFilled(handle, 17, color::rgb(0x17181a, 230));
    for (int ray = 0; ray < 8; ++ray) {
      const ImVec2 out(std::cos(ray * IM_PI / 4), std::sin(ray * IM_PI / 4));
      const ImVec2 centre = handle - ImVec2(0.5F, 0.5F);
      list.AddLine(centre + out * 9, centre + out * 13, color::key, 2);
    }
    list.AddCircleFilled(handle, 6.5F, color::key);
    if (behind) list.AddCircleFilled(handle, 4.5F, color::ground);
    ui::mark("light handle", {handle - ImVec2(9, 9), handle + ImVec2(9, 9)});
  }

  bool layer_only_ = false;
  bool straight_ = false;
  Grip grip_ = Grip::none;
  float end_ = 1;
  double distance_ = 0;
};

}  // namespace

std::unique_ptr<Tool> make_light_tool(Editor& editor) {
  return std::make_unique<LightTool>(editor);
}

}  // namespace chiaro::viewer
