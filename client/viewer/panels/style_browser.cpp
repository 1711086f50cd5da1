// Every style, shown on the selected object.
#include "client/viewer/panels/panels.h"

namespace chiaro::viewer {

void StyleBrowser::draw(Editor& editor) {
  const std::array<std::string, 3> scopes{"Everything", "Object “" + editor.object_name + "”",
                                          "Material “" + editor.slot_name + "”"};
  // After the user selects one of several objects, a style applies to that object only.
  if (std::exchange(selections_, editor.selections) != editor.selections &&
      editor.scene().objects_size() > 1) {
    scope_ = std::max<int>(scope_, object);
  }
  if (editor.slot_name.empty()) scope_ = std::min<int>(scope_, object);
  ui::label("Apply to", color::label, 56);
  ImGui::SameLine();
  if (ui::begin_choice("scope", scopes.at(scope_), ImGui::GetContentRegionAvail().x)) {
    constexpr std::array names{"scope/everything", "scope/object", "scope/material"};
    for (int i = everything; i <= (editor.slot_name.empty() ? object : material); ++i) {
      if (ui::menu_item(names.at(i), scopes.at(i), nullptr, i == scope_)) scope_ = i;
    }
    ImGui::EndCombo();
  }
  ui::tooltip("Click the model to choose an object and a material.");
  ImGui::Dummy({0, 0});

  // The scene's copy of a built-in, with its changes, takes the built-in's place.
  std::vector<const pb::Style*> styles;
  const auto& built_in = editor.server.built_in.styles();
  for (const pb::Style& own : editor.scene().styles()) {
    const auto is_its_source = [&](const auto& entry) {
      return entry.style().name() == own.name();
    };
    if (std::ranges::none_of(built_in, is_its_source)) styles.push_back(&own);
  }
  for (const auto& entry : built_in) {
    const pb::Style* own = find_named(editor.scene().styles(), entry.style().name());
    styles.push_back(own != nullptr ? own : &entry.style());
  }
  ImGui::BeginChild("styles", {0, 0}, false, ImGuiWindowFlags_AlwaysVerticalScrollbar);
  const float width = std::floor((ImGui::GetContentRegionAvail().x - 8) / 2);
  for (size_t i = 0; i < styles.size(); ++i) {
    if (i % 2 == 1) ImGui::SameLine();
    draw_tile(editor, *styles[i], {width, std::floor(width * 0.75F)});
  }
  ImGui::EndChild();
}

void StyleBrowser::draw_tile(Editor& editor, const pb::Style& style, ImVec2 size) {
  const std::string name = "style/" + style.name();
  if (ImGui::InvisibleButton(("###" + name).c_str(), size + ImVec2(0, 22))) apply(editor, style);
  if (!ImGui::IsItemVisible()) return;
  ui::mark(name);
  const ImRect tile(ImGui::GetItemRectMin(), ImGui::GetItemRectMin() + size);
  const bool current = style.name() == editor.style_name;
  const bool pointed = ImGui::IsItemHovered();
  ui::tooltip(style.name(), style.description());
  const auto& built_in = editor.server.built_in.styles();
  const auto source = std::ranges::find_if(
      built_in, [&](auto& entry) { return entry.style().name() == style.name(); });
  if (ImGui::BeginPopupContextItem()) {
    const bool changed = source != built_in.end() && !same_content(source->style(), style);
    if (ui::menu_item("reset style", "Reset to the built-in", nullptr, false, changed)) {
      Edits edits;
      const std::string path = entry_path("styles", style.name());
      for (const pb::Track* track : editor.playhead.tracks_on(path)) {
        edits.push_back(remove_edit(entry_path("tracks", track->target())));
      }
      edits.push_back(set_edit(path, datum_of(source->style())));
      editor.document.edit(std::move(edits));
    }
    if (ui::menu_item("copy style", "Apply a copy")) {
      pb::Style copy = style;
      copy.set_name(unused_name(editor.scene().styles(), style.name() + "-copy"));
      apply(editor, copy);
    }
    ImGui::EndPopup();
  }

  refresh(editor, style, size * ImGui::GetIO().DisplayFramebufferScale);
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const ui::Texture& texture = thumbnails_[style.name()].texture;
  list.AddRectFilled(tile.Min, tile.Max, texture ? color::backdrop : color::raised, 5);
  if (texture) {
    list.AddImageRounded(texture.id(), tile.Min, tile.Max, {0, 0}, {1, 1}, color::white, 5);
    ui::mark("thumbnail/" + style.name(), tile);
  }
  if (current || pointed) {
    list.AddRect(tile.Min + ImVec2(0.5F, 0.5F), tile.Max - ImVec2(0.5F, 0.5F),
                 current ? color::accent : color::label, 5, 0, 2);
  }
  ui::draw_text({tile.GetBL() - ImVec2(2, 0), tile.Max + ImVec2(2, 20)}, style.name(),
                current ? color::text : color::label, 0.5F, ui::small_font());
}

void StyleBrowser::refresh(Editor& editor, const pb::Style& style, ImVec2 size) {
  // Thumbnails wait while the viewport is rendering.
  if (worker_.busy() || ImGui::IsAnyMouseDown() || editor.document.waiting() ||
      editor.document.link() != Link::connected ||
      !editor.picture.is_converged(editor.document.revision())) {
    return;
  }
  pb::RenderRequest request;
  request.mutable_settings()->set_width(static_cast<uint32_t>(size.x));
  request.mutable_settings()->set_height(static_cast<uint32_t>(size.y));
  request.mutable_settings()->set_samples(4);
  request.mutable_settings()->set_encoding(pb::ENCODING_LZ4);
  *request.mutable_document()->add_styles() = style;
  pb::Object& model = *request.mutable_document()->add_objects();
  model.set_name("model");
  model.set_model("builtin:demo");
  if (const pb::Object* object = editor.object()) {
    model.set_model(object->model());
    *model.mutable_rotation() = object->rotation();
    *model.mutable_nodes() = object->nodes();
  }
  model.set_style(style.name());
  const std::string bytes = request.SerializeAsString();
  if (std::exchange(thumbnails_[style.name()].request, bytes) == bytes) return;
  worker_.run(
      [this, &server = editor.server, request, name = style.name()]() -> ui::Task {
        const Frame frame = server.connection()->render(request);
        return [this, name, info = frame.info, pixels = decode_frame(frame)] {
          thumbnails_[name].texture.load(static_cast<int>(info.width()),
                                         static_cast<int>(info.height()), pixels);
        };
      },
      [this, name = style.name()](const Error& error) {
        if (error.code() == Code::unavailable) thumbnails_[name].request.clear();
      });
}

void StyleBrowser::apply(Editor& editor, const pb::Style& style) const {
  Edits edits;
  if (find_named(editor.scene().styles(), style.name()) == nullptr) {
    edits.push_back(set_edit(entry_path("styles", style.name()), datum_of(style)));
  }
  const pb::Value name = text_value(style.name());
  for (const pb::Object& wearer : editor.scene().objects()) {
    if (scope_ != everything && wearer.name() != editor.object_name) continue;
    const std::string path = entry_path("objects", wearer.name());
    if (scope_ == material) {
      editor.playhead.add_change(edits, entry_path(path + ".slots", editor.slot_name) + ".style",
                                 name);
      continue;
    }
    editor.playhead.add_change(edits, path + ".style", name);
    for (const pb::Slot& slot : wearer.slots()) {
      if (slot.has_style())
        edits.push_back(remove_edit(entry_path(path + ".slots", slot.name()) + ".style"));
    }
  }
  editor.document.edit(std::move(edits));
  editor.inspected.clear();
}

}  // namespace chiaro::viewer
