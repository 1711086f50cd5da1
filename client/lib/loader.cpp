#include "client/lib/loader.h"

#include <algorithm>

#include "client/lib/bundle.h"
#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"
#include "proto/schema/references.h"
#include "proto/schema/style_file.h"
#include "proto/schema/writer.h"

namespace chiaro {
namespace {

Datum* mutable_child(Datum& map, const std::string& key) {
  return const_cast<Datum*>(map.find(key));
}

// Errors call a layer by the name that it was given for want of one, so the tree must know it.
void note_layer_names(Datum* tree, const pb::Style& style) {
  Datum* layers = tree != nullptr ? mutable_child(*tree, "layers") : nullptr;
  if (layers == nullptr || std::ssize(layers->children) != style.layers_size()) return;
  for (int i = 0; i < style.layers_size(); ++i) {
    Datum& layer = layers->children[i];
    if (layer.find("name") == nullptr) layer.add("name", Datum::of_text(style.layers(i).name()));
  }
}

// Gives a refused blob the path of the first value that names it, if any does.
template <typename Document>
Error with_path(const Error& error, Document document) {
  const auto* refused = dynamic_cast<const BlobError*>(&error);
  if (refused == nullptr) return error;
  try {
    for_each_asset(document, [&](const std::string& reference, pb::Param::Asset /*kind*/) {
      if (reference == refused->digest) throw Error(error);
    });
  } catch (const Error& placed) {
    return placed;
  }
  return error;
}

// Empty if the text is no path.
Path lenient_route(const std::string& path) {
  try {
    return schema_route(pb::Scene::default_instance(), parse_path(path)).path;
  } catch (const Error&) {
    return {};
  }
}

bool is_style_choice(const Path& path) {
  return (path.size() == 3 || path.size() == 5) && path[0].name == "objects" &&
         path.back().name == "style";
}

pb::Edit set_edit(const std::string& path, const Datum& value) {
  pb::Edit edit;
  edit.mutable_set()->set_path(path);
  *edit.mutable_set()->mutable_value() = to_wire(value);
  return edit;
}

}  // namespace

ChosenStyle::ChosenStyle(const std::string& choice, Assets& assets) {
  const std::filesystem::path path = choice;
  std::error_code ignored;
  if (!is_yaml_file(path) && !path.has_parent_path() &&
      !(path.has_extension() && std::filesystem::exists(path, ignored))) {
    style_.set_name(one_line(
        choice.starts_with(builtin_prefix) ? choice.substr(builtin_prefix.size()) : choice));
    return;
  }
  YamlFile& file = file_.emplace(path, assets.warnings);
  file.reading([&] {
    read_blobs(std::move(file.blobs), path, assets.blobs);
    style_ = read_style_file(file.tree);
    const std::string name = path.filename();
    style_.set_name(one_line(name.substr(0, name.find('.', 1))));
    assets.resolve(style_, path.parent_path());
    validate_style(style_);
  });
  note_layer_names(&file.tree, style_);
}

void ChosenStyle::apply(pb::Scene& scene) const {
  for (pb::Object& object : *scene.mutable_objects()) {
    object.set_style(style_.name());
    for (pb::Slot& slot : *object.mutable_slots()) slot.clear_style();
  }
  auto& styles = *scene.mutable_styles();
  if (file_) {
    const auto found = std::ranges::find(styles, style_.name(), &pb::Style::name);
    (found != styles.end() ? *found : *styles.Add()) = style_;
  }
  // Tracks would switch back to other styles, or act on built-ins that are no longer copied in.
  const auto is_obsolete = [&](const pb::Track& track) {
    const Path target = lenient_route(track.target());
    return is_style_choice(target) ||
           (target.size() > 1 && target[0].name == "styles" && target[1].index < 0 &&
            target[1].name != style_.name() &&
            std::ranges::count(styles, target[1].name, &pb::Style::name) == 0);
  };
  auto& tracks = *scene.mutable_tracks();
  tracks.erase(std::remove_if(tracks.begin(), tracks.end(), is_obsolete), tracks.end());
}

std::vector<pb::Edit> ChosenStyle::edits_for(const pb::Scene& scene) const {
  std::vector<pb::Edit> edits;
  if (file_) {
    edits.push_back(set_edit("styles." + path_name(style_.name()),
                             write_message(style_, NamedLists::in_order)));
  }
  const Datum name = Datum::of_text(style_.name());
  for (const pb::Object& object : scene.objects()) {
    const std::string path = "objects." + path_name(object.name());
    edits.push_back(set_edit(path + ".style", name));
    for (const pb::Slot& slot : object.slots()) {
      edits.push_back(set_edit(path + ".slots." + path_name(slot.name()) + ".style", name));
    }
  }
  return edits;
}

std::optional<Error> ChosenStyle::explain(const Error& error) const {
  const Path path = lenient_route(error.path());
  if (is_style_choice(path)) return Error(error.code(), error.reason());
  if (!file_) return {};
  if (path.size() >= 2 && path[0].name == "styles" && path[1].name == style_.name()) {
    return file_->located(error, format_path({path.begin() + 2, path.end()}));
  }
  if (!error.path().empty()) return {};
  const Error placed = with_path(error, style_);
  if (placed.path().empty()) return {};
  return file_->located(placed, placed.path());
}

LoadedScene::LoadedScene(const std::string& input, Assets& assets) : input_(input) {
  if (input.starts_with(builtin_prefix)) {
    pb::Object& object = *scene.add_objects();
    object.set_name(one_line(input.substr(builtin_prefix.size())));
    object.set_model(one_line(input));
  } else if (is_yaml_file(input)) {
    file_.emplace(input, assets.warnings).reading([&] { read_scene_file(assets); });
  } else {
    scene = assets.model_scene(input);
  }
}

void LoadedScene::read_scene_file(Assets& assets) {
  Datum& tree = file_->tree;
  check_file_version(tree);
  if (tree.find("layers") != nullptr && tree.find("objects") == nullptr) {
    reject("this is a style file; name a model or a scene, and pass this with -s");
  }
  read_message(tree, scene);
  read_blobs(std::move(file_->blobs), input_, assets.blobs);
  assets.resolve_scene(scene, file_->path().parent_path());

  // Tracks may act on built-in styles, so only the daemon can check them.
  google::protobuf::RepeatedPtrField<pb::Track> tracks;
  scene.mutable_tracks()->Swap(&tracks);
  validate_scene(scene);
  scene.mutable_tracks()->Swap(&tracks);
  if (Datum* styles = mutable_child(tree, "styles")) {
    for (int i = 0; i < std::ssize(styles->children); ++i) {
      note_layer_names(&styles->children[i], scene.styles(i));
    }
  }
}

Error LoadedScene::explain(const Error& error) const {
  if (!file_) return error.path().empty() ? error : error.in_file(input_);
  const Error placed = with_path(error, scene);
  // A damaged entry of `blobs` knows its own line.
  if (placed.path().empty() || error.reason().starts_with(input_ + ":")) return error;
  return file_->located(placed, placed.path());
}

}  // namespace chiaro
