#include "client/import/fbx/prepare.h"

#include "client/import/fbx/curves.h"
#include "client/import/fbx/unsupported.h"
#include "client/import/model/builder.h"
#include "client/import/rewrite/curves.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

using Link = FbxObjects::Link;

// Assimp finds bones and the targets of keys by name.
void make_names_unique(const FbxObjects& objects) {
  UniqueNames names;
  names.take("RootNode", "");
  for (FbxRecord& object : objects.all()) {
    if (object.name != "Model" || object.values.size() < 2) continue;
    const std::string name = names.take(object.values[1].name(), "node");
    if (name != object.values[1].name()) object.values[1].set_name("Model", name);
  }
}

std::vector<Link> parts_of(const FbxObjects& objects, const FbxRecord& owner,
                           std::string_view subclass) {
  std::vector<Link> links = objects.links_to(owner);
  std::erase_if(links, [&](const Link& link) { return subclass_of(*link.child) != subclass; });
  return links;
}

// Assimp indexes morph keys by a deformer's channels, and morph targets by a mesh's shapes. To make
// the two agree, this leaves each mesh one deformer and each channel one shape. False if in-between
// shapes were dropped.
bool line_up_blend_shapes(const FbxObjects& objects) {
  bool is_whole = true;
  for (const FbxRecord& geometry : objects.all()) {
    const std::vector<Link> deformers = parts_of(objects, geometry, "BlendShape");
    for (const Link& deformer : deformers) {
      for (const Link& channel : parts_of(objects, *deformer.child, "BlendShapeChannel")) {
        const std::vector<Link> shapes = parts_of(objects, *channel.child, "Shape");
        channel.parent_id->set_id(shapes.empty() ? 0 : id_of(*deformers[0].child));
        // Keeps the last shape, which is the one at full weight.
        for (size_t i = 0; i + 1 < shapes.size(); ++i) shapes[i].parent_id->set_id(0);
        is_whole = is_whole && shapes.size() <= 1;
      }
    }
  }
  return is_whole;
}

double vertical_fov(const FbxRecord& camera) {
  // Properties that have the format's defaults are left out.
  const auto stated = [&](std::string_view name, double usual) {
    const std::vector<double> numbers = property_of(camera, name);
    return numbers.empty() ? usual : numbers[0];
  };
  constexpr double both_angles = 0;
  constexpr double horizontal_angle = 1;
  constexpr double vertical_angle = 2;
  const double mode = stated("ApertureMode", vertical_angle);
  const double angle = stated("FieldOfView", 25.115);
  if (mode == both_angles) return stated("FieldOfViewY", 40);
  if (mode == vertical_angle) return angle;
  const double aspect = stated("AspectWidth", 320) / stated("AspectHeight", 200);
  if (mode == horizontal_angle) return vertical_from_horizontal(angle, aspect);

  // The film's size is in inches. `GateFit` says how the picture is fitted to the film.
  constexpr double fit_width = 2;
  constexpr double fit_within = 3;
  constexpr double fit_around = 4;
  const double fit = stated("GateFit", 0);
  const double by_width = stated("FilmWidth", 0.816) / aspect;
  double height = stated("FilmHeight", 0.612);
  if (fit == fit_width) height = by_width;
  if (fit == fit_within) height = std::min(height, by_width);
  if (fit == fit_around) height = std::max(height, by_width);
  return glm::degrees(2 * std::atan(height * 25.4 / 2 / stated("FocalLength", 34.893)));
}

std::vector<FileNotes::Camera> cameras_of(const FbxObjects& objects) {
  std::vector<FileNotes::Camera> cameras;
  for (const FbxRecord& node : objects.all()) {
    for (const Link& link : parts_of(objects, node, "Camera")) {
      if (link.child->name != "NodeAttribute" || is_orthographic(*link.child)) continue;
      cameras.push_back({std::string(node.value(1).name()), vertical_fov(*link.child)});
    }
  }
  return cameras;
}

}  // namespace

PreparedFile prepare_fbx(std::string bytes) {
  if (!is_binary_fbx(bytes)) bytes = decode_text(bytes);
  FbxRecord root = read_fbx_records(bytes);
  const FbxObjects objects(root);
  make_names_unique(objects);
  FileNotes notes{.warnings = unsupported_in_fbx(objects), .cameras = cameras_of(objects)};
  if (!line_up_blend_shapes(objects)) notes.warnings.emplace_back("not read: in-between shapes");
  bool is_straight = true;
  for (FbxRecord& object : objects.all()) {
    if (object.name == "AnimationCurve") is_straight = linearize_fbx_curve(object) && is_straight;
  }
  if (!is_straight) notes.warnings.emplace_back(curved_keys_warning);
  return {write_fbx_records(root, bytes), std::move(notes)};
}

}  // namespace chiaro::importer
