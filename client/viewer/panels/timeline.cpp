#include <GLFW/glfw3.h>

#include "client/viewer/panels/form.h"
#include "client/viewer/panels/panels.h"
#include "client/viewer/ui/input.h"

namespace chiaro::viewer {
namespace {

constexpr float lane_height = 22;
constexpr float titles_width = 236;
constexpr double half_frame = 0.5 / frames_per_second;

double on_frame(double time) { return std::round(time * frames_per_second) / frames_per_second; }

// "light › Extent", by the names that the user knows.
std::string title_of(const std::string& target) {
  const Path path = parse_path(target);
  if (path[0].name == "camera" || path.size() < 3) return readable_target(target);
  const int owner = path.size() > 4 && path[2].name == "layers" ? 3 : 1;
  return path[owner].name + " › " +
         readable_target(format_path({path.begin() + owner + 1, path.end()}));
}

bool is_timed(const pb::Paint& paint) { return paint.follows() == pb::Paint::FOLLOWS_TIME; }

}  // namespace

std::vector<Timeline::Lane> Timeline::lanes_of(const pb::Scene& scene) {
  std::vector<Lane> lanes;
  for (const pb::Track& track : scene.tracks()) {
    Lane& lane = lanes.emplace_back(Lane{{}, entry_path("tracks", track.target()), &track});
    for (const auto& key : track.keys()) lane.times.push_back(key.time());
  }
  for (const pb::Object& object : scene.objects()) {
    for (int i = 0; i < object.paint_size(); ++i) {
      if (!is_timed(object.paint(i))) continue;
      Lane& lane =
          lanes.emplace_back(Lane{object.paint(i).layer() + " › Paint on " + object.name(),
                                  entry_path(entry_path("objects", object.name()) + ".paint", i)});
      for (const auto& key : object.paint(i).keys()) lane.times.push_back(key.time());
    }
  }
  return lanes;
}

float Timeline::height() {
  // It does not grow with its lanes, since the picture would change size in mid-edit.
  return 44 + lane_height * (ImGui::GetIO().DisplaySize.y < 900 ? 2 : 4);
}

void Timeline::advance(Editor& editor) {
  const double end = editor.picture.info().end_time();
  length_ = std::max(chosen_length_, std::ceil(end * frames_per_second - 1e-6) / frames_per_second);
  if (!playing_) return;
  const double elapsed = ui::now() - origin_;
  const double loop = (end > 0 ? on_frame(end) : length_) + 2 * half_frame;
  editor.playhead.time =
      std::floor(std::fmod(elapsed, loop) * frames_per_second) / frames_per_second;
  ui::wake_after(2 * half_frame - std::fmod(elapsed, 2 * half_frame));
}

float Timeline::x_of(double time) const {
  return std::round(left_ + (right_ - left_) * static_cast<float>(time / length_));
}

double Timeline::time_at(float x) const {
  return on_frame(ImSaturate((x - left_) / (right_ - left_)) * length_);
}

void Timeline::draw(Editor& editor) {
  const std::vector<Lane> lanes = lanes_of(editor.scene());
  left_ = ImGui::GetCursorScreenPos().x + titles_width + 14;
  right_ = ImGui::GetCursorScreenPos().x + ImGui::GetContentRegionAvail().x - 104;
  // Delete must not take a key once the user has turned to something else.
  if (ImGui::IsMouseClicked(0)) selected_lane_.clear();
  draw_transport(editor, lanes);
  draw_ruler(editor);

  ImGui::BeginChild("lanes");
  if (lanes.empty()) {
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    ui::draw_diamond(corner + ImVec2(11, 20), 5, color::faint, false);
    ui::draw_text(
        {corner + ImVec2(24, 9), corner + ImVec2(ImGui::GetWindowWidth(), 31)},
        "To animate a value, click the diamond beside it, go to another frame and change it.",
        color::faint, 0, ui::small_font());
  }
  ImGui::PushStyleVar(ImGuiStyleVar_ItemSpacing, {6, 0});
  ImGuiListClipper clipper;
  clipper.Begin(static_cast<int>(lanes.size()), lane_height);
  while (clipper.Step()) {
    for (int i = clipper.DisplayStart; i < clipper.DisplayEnd; ++i) draw_lane(editor, lanes[i]);
  }
  ImGui::PopStyleVar();
  ImGui::EndChild();
}

void Timeline::draw_transport(Editor& editor, const std::vector<Lane>& lanes) {
  double& time = editor.playhead.time;
  const double before = time;
  double earlier = -1;
  double later = HUGE_VAL;
  for (const Lane& lane : lanes) {
    for (const double key : lane.times) {
      if (key < time - 1e-6) earlier = std::max(earlier, key);
      if (key > time + 1e-6) later = std::min(later, key);
    }
  }
  if (ui::icon_button("rewind", icon::rewind, "To the start (Home)") || ui::shortcut(GLFW_KEY_HOME))
    time = 0;
  ImGui::SameLine(0, 2);
  if (ui::icon_button("previous key", icon::previous, "To the key before", earlier >= 0))
    time = earlier;
  ImGui::SameLine(0, 2);
  const bool toggled = ui::button("play", playing_ ? icon::pause : icon::play,
                                  playing_ ? ui::Look::chosen : ui::Look::plain, 40) ||
                       ui::shortcut(GLFW_KEY_SPACE);
  ui::tooltip("Play or pause (Space)");
  ImGui::SameLine(0, 2);
  if (ui::icon_button("next key", icon::next, "To the next key", later < HUGE_VAL)) time = later;
  ImGui::SameLine();
  double frame = std::round(time * frames_per_second);
  const ui::Range frames{.step = 0.25, .min = 0, .max = 1e7, .whole = true, .caption = "Frame"};
  const int step = (ui::shortcut(GLFW_KEY_RIGHT) ? 1 : 0) - (ui::shortcut(GLFW_KEY_LEFT) ? 1 : 0);
  if (ui::slider("frame", frame, frames, 104) || step != 0) {
    time = std::max(frame + step, 0.0) / frames_per_second;
    chosen_length_ = std::max(chosen_length_, time);
  }
  ui::tooltip(fmt::format("{:.3f} seconds, at 24 frames a second", time));
  ui::from_right(88);
  double last = std::round(length_ * frames_per_second);
  if (ui::slider("end", last, {.step = 0.5, .min = 1, .max = 1e7, .whole = true, .caption = "End"},
                 88)) {
    chosen_length_ = last / frames_per_second;
  }
  ui::tooltip("The last frame on the ruler. Playback loops at the last key.");
  if (toggled) playing_ = !playing_;
  if (toggled || time != before) origin_ = ui::now() - time;
}

void Timeline::draw_ruler(Editor& editor) {
  const float top = ImGui::GetItemRectMin().y;
  ImGui::SetCursorScreenPos({left_ - 8, top});
  ImGui::InvisibleButton("ruler", {right_ - left_ + 16, ui::row_height});
  const ImRect ruler = ui::item_box();
  ui::mark("ruler", {left_, top, right_, ruler.Max.y});
  if (ImGui::IsItemActive()) {
    editor.playhead.time = time_at(ImGui::GetMousePos().x);
    playing_ = false;
  }
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(ruler.Min, ruler.Max, color::well, 4);
  const auto last = static_cast<int64_t>(std::min(std::round(length_ * frames_per_second), 1e12));
  int64_t every = 6;
  while (every * (right_ - left_) / last < 44) every *= 2;
  for (int64_t frame = 0; frame <= last; frame += every / 2) {
    const float x = x_of(frame / frames_per_second);
    const bool numbered = frame % every == 0;
    list.AddRectFilled({x, ruler.Max.y - (numbered ? 8 : 4)}, {x + 1, ruler.Max.y}, color::hover);
    if (!numbered || x > right_ - 24) continue;
    ui::draw_text({x + 4, top, x + 60, ruler.Max.y - 3}, std::to_string(frame), color::faint, 0,
                  ui::small_font());
  }
  const float x = std::min(x_of(editor.playhead.time), right_);
  const float bottom = editor.scene().tracks().empty()
                           ? ruler.Max.y
                           : ImGui::GetWindowPos().y + ImGui::GetWindowHeight() - 8;
  list.AddRectFilled({x - 1, top}, {x + 1, bottom}, color::accent);
  list.AddTriangleFilled({x - 6, top}, {x + 6, top}, {x, top + 8}, color::accent);
}

void Timeline::draw_lane(Editor& editor, const Lane& lane) {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  const float middle = corner.y + lane_height / 2;
  ui::draw_text({corner + ImVec2(6, 0), corner + ImVec2(titles_width, lane_height)},
                lane.track != nullptr ? title_of(lane.track->target()) : lane.title, color::label,
                0, ui::small_font());
  ImGui::GetWindowDrawList()->AddRectFilled({left_, middle}, {right_, middle + 1}, color::field);
  float drawn = -HUGE_VALF;
  for (int i = 0; i < std::ssize(lane.times); ++i) {
    double time = lane.times[i];
    // Baked animation has more keys than the lane has room for.
    if (time < 0 || x_of(time) < drawn + 3) continue;
    drawn = x_of(time);
    const std::string name = entry_path(lane.path + ".keys", i);
    ImGui::SetCursorScreenPos({drawn - 7, corner.y});
    // By time, since other clients' keys shift the indices under a drag or an open menu.
    ImGui::InvisibleButton(fmt::format("###{} {}", lane.path, time).c_str(), {14, lane_height});
    ui::mark(name);
    if (ImGui::IsItemActivated()) {
      selected_lane_ = lane.path;
      selected_time_ = time;
    }
    const bool selected = selected_lane_ == lane.path && selected_time_ == time;
    const bool moved = ImGui::GetIO().MouseDragMaxDistanceSqr[0] > 16;
    if (moved && (ImGui::IsItemActive() || ImGui::IsItemDeactivated()))
      time = time_at(ImGui::GetMousePos().x);
    if (ImGui::IsItemDeactivated()) {
      editor.playhead.time = selected_time_ = time;
      if (time != lane.times[i]) move_key(editor, lane, i, time);
    }
    ui::tooltip(fmt::format("Frame {:g}", time * frames_per_second),
                "Drag to move it. Delete removes it; right-click for more.");
    draw_key_menu(editor, lane, i);
    if (selected && (ui::shortcut(GLFW_KEY_DELETE) || ui::shortcut(GLFW_KEY_BACKSPACE)))
      remove_key(editor, lane, i);
    ui::draw_diamond({x_of(time), middle + 0.5F}, 6, selected ? color::white : color::key, true);
  }
  ImGui::SetCursorScreenPos(corner);
  ImGui::Dummy({1, lane_height});
}

void Timeline::draw_key_menu(Editor& editor, const Lane& lane, int index) {
  if (!ImGui::BeginPopupContextItem()) return;
  if (ui::menu_item("delete key", "Delete this key", "Del")) remove_key(editor, lane, index);
  if (ui::menu_item("delete keys", "Delete all of its keys"))
    editor.document.edit({remove_edit(lane.path)});
  if (lane.track != nullptr) {
    ImGui::Separator();
    const pb::Track::Key& key = lane.track->keys(index);
    const int current = key.has_interpolation() ? key.interpolation() : lane.track->interpolation();
    const auto names = choice_names(field_of(key, pb::Track::Key::kInterpolationFieldNumber));
    for (int i = 0; i < std::ssize(names); ++i) {
      if (!ui::menu_item("interpolation/" + names[i], ui::readable(names[i]) + " to the next key",
                         nullptr, i == current))
        continue;
      editor.document.edit({set_edit(entry_path(lane.path + ".keys", index) + ".interpolation",
                                     text_value(names[i]))});
    }
  }
  ImGui::EndPopup();
}

void Timeline::move_key(Editor& editor, const Lane& lane, int index, double time) {
  const std::string keys = lane.path + ".keys";
  int place = 0;
  bool taken = false;
  for (int i = 0; i < std::ssize(lane.times); ++i) {
    if (i == index) continue;
    if (lane.times[i] < time - 1e-6) ++place;
    taken |= std::abs(lane.times[i] - time) <= 1e-6;
  }
  Edits edits{set_edit(entry_path(keys, index) + ".time", value_of({time})),
              move_edit(entry_path(keys, index), place)};
  if (taken) edits.push_back(remove_edit(entry_path(keys, place + 1)));
  editor.document.edit(std::move(edits));
}

void Timeline::remove_key(Editor& editor, const Lane& lane, int index) {
  Edits edits;
  if (lane.track != nullptr) {
    editor.playhead.add_key_removal(edits, *lane.track, index);
  } else {
    edits.push_back(
        remove_edit(lane.times.size() > 1 ? entry_path(lane.path + ".keys", index) : lane.path));
  }
  editor.document.edit(std::move(edits));
}

}  // namespace chiaro::viewer
