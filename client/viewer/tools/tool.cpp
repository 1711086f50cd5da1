#include "client/viewer/tools/tool.h"

namespace chiaro::viewer {

void Tool::layer_choice(bool (*accepts)(const pb::Layer&)) {
  const bool chosen = editor_.layer() != nullptr && accepts(*editor_.layer());
  if (ui::begin_choice("tool layer",
                       chosen ? "Layer “" + editor_.layer_name + "”" : "Choose a layer", 140)) {
    const auto& layers =
        (editor_.style() != nullptr ? *editor_.style() : pb::Style::default_instance()).layers();
    for (int i = layers.size() - 1; i >= 0; --i) {
      const std::string& name = layers[i].name();
      if (ui::menu_item("tool layer/" + name, name, nullptr, name == editor_.layer_name,
                        accepts(layers[i])))
        editor_.select_layer(name);
    }
    ImGui::EndCombo();
  }
}

void draw_ring(ImVec2 centre, float radius, ImU32 ink) {
  ImGui::GetWindowDrawList()->AddCircle(centre, radius, color::halo, 64, 3.2F);
  ImGui::GetWindowDrawList()->AddCircle(centre, radius, ink, 64, 1.3F);
}

}  // namespace chiaro::viewer
