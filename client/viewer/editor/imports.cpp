// Brings files into the scene that is open.
#include "client/lib/loader.h"
#include "client/viewer/editor/editor.h"
#include "client/viewer/ui/dialogs.h"
#include "proto/base/text.h"

namespace chiaro::viewer {
namespace {

namespace fs = std::filesystem;

void upload(Assets& assets, Connection& connection) {
  assets.upload(connection);
  ui::post([warnings = assets.warnings] {
    for (const std::string& warning : warnings) ui::notify(warning, ui::Tone::warning);
  });
}

bool is_style_file(const fs::path& file) {
  if (!is_yaml_file(file)) return false;
  std::vector<std::string> ignored;
  const YamlFile read(file, ignored);
  return read.tree.find("layers") != nullptr && read.tree.find("objects") == nullptr;
}

}  // namespace

const std::vector<std::string> model_extensions = {".glb", ".gltf", ".vrm", ".fbx",
                                                   ".obj", ".ply",  ".stl", ".dae"};

void add_model(Editor& editor, const std::string& input) {
  editor.document.edit_after([input, scene = editor.document.snapshot()](Connection& connection) {
    Assets assets;
    const pb::Scene brought = LoadedScene(input, assets).scene;
    upload(assets, connection);
    Edits edits;
    std::map<std::string, std::string> renamed;
    auto styles = scene->styles();
    for (pb::Style style : brought.styles()) {
      style.set_name(renamed[style.name()] = unused_name(styles, style.name()));
      edits.push_back(insert_edit("styles", datum_of(*styles.Add() = style)));
    }
    for (pb::Object object : brought.objects()) {
      object.set_name(unused_name(scene->objects(), object.name()));
      if (renamed.contains(object.style())) object.set_style(renamed[object.style()]);
      for (pb::Slot& slot : *object.mutable_slots()) {
        if (renamed.contains(slot.style())) slot.set_style(renamed[slot.style()]);
      }
      edits.push_back(insert_edit("objects", datum_of(object)));
    }
    return edits;
  });
}

void apply_style_file(Editor& editor, const fs::path& file) {
  editor.document.edit_after([file, scene = editor.document.snapshot()](Connection& connection) {
    Assets assets;
    const ChosenStyle style(fs::absolute(file), assets);
    upload(assets, connection);
    return style.edits_for(*scene);
  });
}

void set_image(Editor& editor, const std::string& path, const fs::path& file) {
  const bool keyed = !editor.playhead.tracks_on(path).empty();
  editor.document.edit_after(
      [path, file, keyed, time = editor.playhead.time](Connection& connection) {
        Assets assets;
        pb::Texture holder;
        holder.set_source(fs::absolute(file));
        assets.resolve(holder, {});
        upload(assets, connection);
        const pb::Value digest = text_value(holder.source());
        return Edits{keyed ? key_edit(path, time, digest) : set_edit(path, digest)};
      });
}

void open_any(Editor& editor, const fs::path& file) {
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".png" || extension == ".jpg" || extension == ".jpeg") {
    if (editor.style() == nullptr) return;
    if (editor.layer() == nullptr || !editor.layer()->has_lit_sphere()) {
      editor.add_layer("lit-sphere", "lit_sphere: {image: 'builtin:gouache-sphere', matcap: true}");
    }
    return set_image(editor, editor.layer_path() + ".lit_sphere.image", file);
  }
  static Worker& reader = *new Worker;
  reader.run([&editor, file]() -> ui::Task {
    if (is_style_file(file)) return [&editor, file] { apply_style_file(editor, file); };
    return [&editor, file] {
      editor.project.guard([&editor, file] { editor.project.open(file, {}); });
    };
  });
}

}  // namespace chiaro::viewer
