// A primitive's extent, fall-off and cut-off as lines on the model, to drag.
#include "client/viewer/tools/angle_map.h"
#include "client/viewer/tools/tool.h"

namespace chiaro::viewer {
namespace {

enum Line { extent, falloff, cutoff };
constexpr std::array names{"extent", "falloff", "cutoff"};
constexpr std::array inks{color::white, color::rgb(0x7de8c0), color::rgb(0xff8fc8)};

bool is_primitive(const pb::Layer& layer) { return layer.has_primitive(); }

ImVec2 on_screen(const Canvas& canvas, const glm::vec2& point) {
  return canvas.box.Min + ImVec2(point.x, point.y) * canvas.box.GetSize();
}

class ShapeTool : public Tool {
 public:
  using Tool::Tool;

  void begin() override { editor_.prefer_layer(is_primitive); }

  void draw_options() override {
    layer_choice(is_primitive);
    if (!has_primitive()) return;
    for (const Line line : {extent, falloff, cutoff}) {
      ui::flow(140);
      double angle = value(line);
      const double least = line == extent ? -180 : 0;
      const ui::Range range{least / 2, 180, 1,     least,
                            180,       "°", false, ui::readable(names.at(line))};
      if (ui::slider(std::string("shape/") + names.at(line), angle, range, 140)) {
        editor_.playhead.change(path(line), value_of({angle}));
      }
    }
  }

  std::string hint() const override {
    if (!has_primitive())
      return "This works on layers of light: choose one above, or add a Light, Highlight or Rim "
             "layer";
    return "Drag a line or its label  ·  Extent bounds the full colour, which fades fastest at "
           "Fall-off and ends at Cut-off";
  }

  void work(const Canvas& canvas) override {
    if (!has_primitive()) return;
    if (!canvas.held) refresh(canvas);
    if (!map_ || map_view_ != view_key()) return;
    const std::array levels{value(extent) - map_extent_,
                            value(extent) - map_extent_ + std::min(value(falloff), value(cutoff)),
                            value(extent) - map_extent_ + value(cutoff)};
    for (const Line line : {extent, falloff, cutoff}) {
      if (std::exchange(levels_.at(line), levels.at(line)) == levels.at(line)) continue;
      lines_.at(line) =
          is_driven(line) ? std::vector<AngleMap::Segment>() : map_->isoline(levels.at(line));
    }
    const std::optional<Line> under = draw(canvas);
    if (!canvas.held) grip_ = canvas.hovered ? under : std::nullopt;
    if (grip_) ImGui::SetMouseCursor(ImGuiMouseCursor_Hand);
    if (canvas.pressed) {
      // Where no line shows, a press brings the core's edge to the mouse.
      grip_ = under.value_or(extent);
      grip_offset_ = under ? anchors_.at(*under) - canvas.mouse : ImVec2();
    }
    if (grip_ && (canvas.moved || (canvas.pressed && !under))) {
      if (const auto angle = map_->at(canvas.share(canvas.mouse + grip_offset_)))
        drag(*grip_, *angle + map_extent_);
    }
  }

 private:
  bool has_primitive() const {
    return editor_.layer() != nullptr && is_primitive(*editor_.layer());
  }
  std::string path(Line line) const {
    return editor_.layer_path() + ".primitive." + names.at(line);
  }
  double value(Line line) const { return editor_.playhead.number(path(line)); }

  // A driven fall-off or cut-off varies by pixel, so it has no single angle to draw a line at.
  bool is_driven(Line line) const {
    return line != extent &&
           std::ranges::any_of(editor_.layer()->drivers(), [&](const pb::Driver& driver) {
             return driver.target() == "primitive.cutoff" ||
                    (line == falloff && driver.target() == "primitive.falloff");
           });
  }

  // While this stays the same, an older angle map still lines up with the picture.
  std::string view_key() const {
    const pb::FrameInfo& frame = editor_.picture.info();
    return fmt::format("{} {} {} {} {}", frame.camera().SerializeAsString(), frame.time(),
                       editor_.picture.viewpoint().width(), editor_.document.name(),
                       editor_.layer_path());
  }

  void refresh(const Canvas& canvas) {
    const Document& document = editor_.document;
    if (worker_.busy() || document.waiting() || document.link() != Link::connected ||
        !editor_.picture.is_current(document.revision()) || ImGui::IsAnyMouseDown()) {
      return;
    }
    const std::string key =
        view_key() + std::to_string(document.revision()) + " " + std::to_string(value(extent));
    if (std::exchange(asked_, key) == key) return;
    const ImVec2 size = canvas.box.GetSize() * std::min(1.0F, 1000 / canvas.box.GetHeight());
    pb::RenderRequest request =
        editor_.picture.render_request(static_cast<int>(size.x), static_cast<int>(size.y));
    request.mutable_settings()->set_samples(1);
    request.mutable_settings()->clear_show();
    const double depth = std::max(value(extent), 0.0) + 2;
    const Edits edits =
        AngleMap::overrides(editor_.scene(), *editor_.style(), *editor_.layer(), depth);
    request.mutable_overrides()->Add(edits.begin(), edits.end());
    worker_.run([this, request, depth, view = view_key(), base = value(extent)]() -> ui::Task {
      const Frame frame = editor_.server.connection()->render(request);
      const auto map = std::make_shared<const AngleMap>(frame.info.width(), frame.info.height(),
                                                        decode_frame(frame), depth);
      return [this, map, view, base] {
        map_ = map;
        map_view_ = view;
        map_extent_ = base;
        levels_.fill(NAN);
      };
    });
  }

  // `angle` is from the light, as the extent is.
  void drag(Line line, double angle) {
    const double least = line == extent ? -180 : 0;
    const double wanted = std::clamp(
        std::round((line == extent ? angle : angle - value(extent)) * 10) / 10, least, 180.0);
    Edits edits;
    editor_.playhead.add_change(edits, path(line), value_of({wanted}));
    if (line == falloff && wanted > value(cutoff))
      editor_.playhead.add_change(edits, path(cutoff), value_of({wanted}));
    editor_.document.edit(std::move(edits));
  }

  // Gives the line, or the label, that the mouse is on.
  std::optional<Line> draw(const Canvas& canvas) {
    ImDrawList& list = *ImGui::GetWindowDrawList();
    std::optional<Line> under;
    float nearest = 10 * 10;
    for (const Line line : {cutoff, falloff, extent}) {
      // Lines that coincide are drawn once.
      if (line != extent && levels_.at(line) == levels_.at(line == falloff ? cutoff : extent))
        continue;
      const float width = grip_ == line ? 2.2F : 1.4F;
      for (const bool halo : {true, false}) {
        for (const AngleMap::Segment& segment : lines_.at(line)) {
          const ImVec2 from = on_screen(canvas, segment.from);
          // `AddLine` moves its ends by half a pixel.
          list.AddLine(from - ImVec2(0.5F, 0.5F),
                       on_screen(canvas, segment.to) - ImVec2(0.5F, 0.5F),
                       halo ? color::rgb(0, 70) : inks.at(line), halo ? width + 1.6F : width);
          if (!halo || ImLengthSqr(from - canvas.mouse) > nearest) continue;
          nearest = ImLengthSqr(from - canvas.mouse);
          under = line;
        }
      }
    }
    std::array<ImVec2, 3> grabbed{canvas.mouse, canvas.mouse, canvas.mouse};
    std::vector<ImVec2> taken;
    for (const Line line : {extent, cutoff, falloff}) {
      // A hard edge has no fall-off.
      if (lines_.at(line).empty() || (line == falloff && value(cutoff) == 0)) continue;
      const ImVec2 spot = canvas.held && grip_ == line ? canvas.mouse + grip_offset_
                                                       : label_spot(canvas, line, taken);
      taken.push_back(spot);
      const ImRect tag =
          ui::draw_tag(spot, fmt::format("{} {:.0f}°", ui::readable(names.at(line)), value(line)),
                       color::ground, inks.at(line));
      ui::mark(std::string("isoline/") + names.at(line), tag);
      if (!tag.Contains(canvas.mouse)) continue;
      under = line;
      grabbed.at(line) = spot;
    }
    anchors_ = grabbed;
    return under;
  }

  // On the line: where it runs smoothly over a broad form, and clear of the other labels.
  ImVec2 label_spot(const Canvas& canvas, Line line, const std::vector<ImVec2>& taken) const {
    const auto& segments = lines_.at(line);
    ImVec2 best;
    double best_score = -HUGE_VAL;
    for (size_t i = 0; i < segments.size(); i += segments.size() / 400 + 1) {
      const ImVec2 spot = on_screen(canvas, segments[i].from);
      double score = -std::sqrt(ImLengthSqr(spot - canvas.box.GetCenter())) / 10;
      for (const ImVec2 step : {ImVec2(12, 0), ImVec2(-12, 0), ImVec2(0, 12), ImVec2(0, -12)}) {
        score -= std::abs(map_->at(canvas.share(spot + step)).value_or(400) - levels_.at(line));
      }
      for (const ImVec2 other : taken) {
        if (std::abs(other.x - spot.x) < 104 && std::abs(other.y - spot.y) < 30) score -= 1e4;
      }
      if (score > best_score) best = spot;
      best_score = std::max(best_score, score);
    }
    return best;
  }

  std::shared_ptr<const AngleMap> map_;
  std::string map_view_;
  // The extent that the map was drawn with.
  double map_extent_ = 0;
  std::string asked_;
  std::array<double, 3> levels_{};
  std::array<std::vector<AngleMap::Segment>, 3> lines_;
  // The point of each line that a press would take hold of.
  std::array<ImVec2, 3> anchors_;
  std::optional<Line> grip_;
  ImVec2 grip_offset_;
  Worker worker_;
};

}  // namespace

std::unique_ptr<Tool> make_shape_tool(Editor& editor) {
  return std::make_unique<ShapeTool>(editor);
}

}  // namespace chiaro::viewer
