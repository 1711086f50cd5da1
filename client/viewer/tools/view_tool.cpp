// Selects, and leaves drags to the camera.
#include "client/viewer/tools/tool.h"
#include "client/viewer/ui/dialogs.h"

namespace chiaro::viewer {
namespace {

class ViewTool : public Tool {
 public:
  using Tool::Tool;

  void draw_options() override {
    Picture& picture = editor_.picture;
    if (ui::button("frame all", icon::frame + " Frame all")) picture.frame_all();
    ui::tooltip("Fit everything into the picture (F)");
    ImGui::SameLine();
    if (ui::button("scene camera", icon::camera + " Scene camera",
                   picture.own_camera ? ui::Look::plain : ui::Look::chosen)) {
      picture.own_camera.reset();
    }
    ui::tooltip("Look through the camera that renders use (C)", "Orbiting leaves it where it is.");
    ImGui::SameLine();
    ImGui::BeginDisabled(!picture.own_camera);
    if (ui::button("set camera", "Set camera to this view")) set_scene_camera(editor_);
    ImGui::EndDisabled();
    ui::tooltip("Move the scene’s camera to where you are looking from (Shift+C)");
  }

  std::string hint() const override {
    return "Drag to orbit  ·  Right-drag to pan  ·  Scroll to zoom  ·  Click to select";
  }
  bool orbits_on_drag() const override { return true; }

  void work(const Canvas& canvas) override {
    if (!canvas.released || ImGui::GetIO().MouseDragMaxDistanceSqr[0] > 16) return;
    editor_.pick(canvas.share(canvas.mouse), [this](const pb::PickResponse& seen) {
      if (seen.object().empty()) return;
      editor_.select_object(seen.object(), seen.slot());
      editor_.inspected.clear();
      ui::notify(fmt::format("Selected {}, material {}, in the style {}", seen.object(),
                             seen.slot(), seen.style()));
    });
  }
};

}  // namespace

std::unique_ptr<Tool> make_view_tool(Editor& editor) { return std::make_unique<ViewTool>(editor); }

}  // namespace chiaro::viewer
