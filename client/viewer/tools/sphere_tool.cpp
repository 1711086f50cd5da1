// Paints a lit sphere's image on a reference ball, while the model follows.
#include "client/viewer/tools/ball.h"
#include "client/viewer/tools/lighting.h"
#include "client/viewer/tools/tool.h"
#include "client/viewer/ui/input.h"
#include "proto/base/digest.h"

namespace chiaro::viewer {
namespace {

bool is_lit_sphere(const pb::Layer& layer) { return layer.has_lit_sphere(); }

// The daemon draws the image flat, which serves for built-in ones and every file format alike.
pb::RenderRequest flat_picture_of(const std::string& image) {
  pb::RenderRequest request;
  request.mutable_settings()->set_width(Ball::side);
  request.mutable_settings()->set_height(Ball::side);
  request.mutable_settings()->set_samples(1);
  request.mutable_settings()->set_encoding(pb::ENCODING_LZ4);
  pb::Scene& scene = *request.mutable_document();
  scene.mutable_camera()->set_ortho_height(2);
  pb::Object& plane = *scene.add_objects();
  plane.set_name("plane");
  plane.set_model("builtin:plane");
  plane.set_style("flat");
  pb::Style& style = *scene.add_styles();
  style.set_name("flat");
  pb::Texture& texture = *style.add_layers()->mutable_image();
  texture.set_source(image);
  texture.set_wrap(pb::Texture::WRAP_CLAMP);
  return request;
}

class SphereTool : public Tool {
 public:
  using Tool::Tool;

  void begin() override { editor_.prefer_layer(is_lit_sphere); }

  void draw_options() override {
    layer_choice(is_lit_sphere);
    if (!has_ball() || editor_.layer()->lit_sphere().space() == pb::LitSphere::SPACE_VIEW) return;
    ui::flow(220);
    ui::segments("ball view", {"Lit ball", "Whole image"}, flat_, 220);
    ui::tooltip(
        "The ball is lit as the model is. The whole image has the light at its centre, and the far "
        "side at its rim.");
  }

  std::string hint() const override {
    return has_ball() ? "Paint on the ball, and the model follows  ·  Right-click the ball to pick "
                        "a colour  ·  Drag here to orbit"
                      : "Add a lit-sphere layer, and paint its ball";
  }
  bool orbits_on_drag() const override { return true; }
  void work(const Canvas& /*canvas*/) override {}

  bool draw_panel() override {
    ui::label("Paint the ball", color::text, 0, ui::bold_font());
    const float width = ImGui::GetContentRegionAvail().x;
    if (!has_ball()) {
      ui::paragraph(
          "A lit sphere shades the model like a ball that you paint, and turns with the light.");
      if (editor_.style() != nullptr &&
          ui::button("add ball", icon::plus + " Add a lit sphere", ui::Look::chosen, width)) {
        // On top, where no other layer hides it.
        editor_.layer_name.clear();
        editor_.add_layer("lit-sphere", "lit_sphere: {image: 'builtin:gouache-sphere'}");
      }
      return true;
    }
    fetch_image();
    draw_ball(width);
    ImGui::Dummy({0, 2});
    ui::segments("ball brush", {"Paint", "Erase"}, erases_, width - 62);
    ImGui::SameLine();
    if (ui::button("ball fill", erases_ != 0 ? "Clear" : "Fill", ui::Look::plain, 56) &&
        is_current())
      fill();
    ui::tooltip("The whole ball at once, to start afresh");
    ui::slider("ball radius", radius_, {2, 100, 1, 1, 200, "%", true, "Radius"}, width);
    ui::slider("ball softness", softness_, {0, 100, 1, 0, 100, "%", true, "Softness"}, width);
    ui::color_picker(color_, std::min(width, ImGui::GetContentRegionAvail().y + 16));
    return true;
  }

 private:
  bool has_ball() const { return editor_.layer() != nullptr && is_lit_sphere(*editor_.layer()); }
  std::string image_path() const { return editor_.layer_path() + ".lit_sphere.image"; }
  std::string image() const { return editor_.playhead.text(image_path()); }

  // The ball holds the layer's image, or strokes that are on their way to it.
  bool is_current() const {
    return held_ == image() || (held_for_ == image_path() && editor_.document.waiting());
  }

  void fetch_image() {
    if (is_current() || painting_ || worker_.busy() || editor_.document.link() != Link::connected ||
        std::exchange(asked_, image()) == image()) {
      return;
    }
    worker_.run(
        [this, image = image(), path = image_path()]() -> ui::Task {
          return
              [this, image, path,
               pixels = decode_frame(editor_.server.connection()->render(flat_picture_of(image)))] {
                ball_.load(pixels);
                held_ = image;
                held_for_ = path;
                asked_.clear();
                stale_ = true;
              };
        },
        [this](const Error& error) {
          error.code() == Code::unavailable ? asked_.clear() : show_error(error);
        });
  }

  Ball::Pose pose() const {
    const pb::LitSphere& sphere = editor_.layer()->lit_sphere();
    if (flat_ != 0 || sphere.space() == pb::LitSphere::SPACE_VIEW) return {};
    glm::dvec3 light = current_light(editor_).seen_from(editor_.picture.centre()) *
                       editor_.picture.seen_from().axes();
    if (editor_.layer()->light() == "camera") light = {0, 0, 1};
    return {sphere.matcap() ? Ball::Pose::Kind::lit_matcap : Ball::Pose::Kind::lit,
            glm::round(direction_at(yaw_pitch_of(light) + layer_turn(editor_)) * 1e4) / 1e4};
  }

  void draw_ball(float size) {
    ImGui::InvisibleButton("ball", {size, size});
    const ImRect box = ui::item_box();
    if (ball_.pixels().empty()) return;
    if (is_current()) ui::mark("ball");
    const auto on_ball = [&](ImVec2 point) {
      return glm::vec2(point.x - box.GetCenter().x, box.GetCenter().y - point.y) / (size / 2);
    };
    const glm::vec2 mouse = on_ball(ImGui::GetMousePos());
    if (ImGui::IsItemHovered() && ImGui::IsMouseDown(ImGuiMouseButton_Right)) {
      const glm::vec4 picked = ball_.color_at(pose(), mouse);
      color_ = {picked.r, picked.g, picked.b, color_.w};
    }
    const bool begins = ImGui::IsItemActivated() && is_current();
    painting_ = begins || (painting_ && ImGui::IsItemActive());
    if (begins) {
      ball_.begin_stroke(pose());
      last_ = mouse;
    }
    if (painting_ && (begins || mouse != last_)) {
      const Ball::Brush brush{{color_.x, color_.y, color_.z, color_.w},
                              static_cast<float>(radius_ / 100),
                              static_cast<float>(softness_ / 100),
                              erases_ != 0};
      for (const ImVec2 passed : ui::mouse_trail()) {
        if (glm::distance(on_ball(passed), last_) > 0.08F)
          ball_.paint(brush, std::exchange(last_, on_ball(passed)), on_ball(passed));
      }
      ball_.paint(brush, std::exchange(last_, mouse), mouse);
      stale_ = true;
      send();
    }
    const int pixels = static_cast<int>(size * ImGui::GetIO().DisplayFramebufferScale.x);
    if (stale_ || pose() != shown_pose_ || pixels != shown_pixels_) {
      texture_.load(pixels, pixels, ball_.draw(shown_pose_ = pose(), shown_pixels_ = pixels));
      stale_ = false;
    }
    ImGui::GetWindowDrawList()->AddImage(texture_.id(), box.Min, box.Max);
    if (ImGui::IsItemHovered() || painting_) {
      ImGui::SetMouseCursor(ImGuiMouseCursor_ResizeAll);
      draw_ring(ImGui::GetMousePos(), static_cast<float>(radius_ / 100) * size / 2);
    }
  }

  void fill() {
    ball_.begin_stroke({});
    ball_.paint({{color_.x, color_.y, color_.z, color_.w}, 2, 0, erases_ != 0}, {0, 0}, {0, 0});
    stale_ = true;
    send();
  }

  void send() {
    const bool keyed = !editor_.playhead.tracks_on(image_path()).empty();
    const auto prepare = [this, keyed, pixels = ball_.pixels(), path = image_path(),
                          time = editor_.playhead.time](Connection& connection) {
      const std::string file = Ball::encode_png(pixels);
      const std::string digest = digest_of(file);
      connection.upload_blob(digest, file);
      ui::post([this, digest] { held_ = digest; });
      return Edits{keyed ? key_edit(path, time, text_value(digest))
                         : set_edit(path, text_value(digest))};
    };
    held_.clear();
    held_for_ = image_path();
    editor_.document.edit_after(prepare, true);
  }

  Ball ball_;
  std::string held_;
  std::string held_for_;
  std::string asked_;
  ui::Texture texture_;
  Ball::Pose shown_pose_;
  int shown_pixels_ = 0;
  bool stale_ = false;

  bool painting_ = false;
  glm::vec2 last_{0};
  int flat_ = 0;
  int erases_ = 0;
  double radius_ = 22;
  double softness_ = 30;
  ImVec4 color_{0.2F, 0.8F, 0.7F, 1};
  Worker worker_;
};

}  // namespace

std::unique_ptr<Tool> make_sphere_tool(Editor& editor) {
  return std::make_unique<SphereTool>(editor);
}

}  // namespace chiaro::viewer
