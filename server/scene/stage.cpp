#include "server/scene/stage.h"

#include <memory_resource>
#include <unordered_map>
#include <unordered_set>

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/color.h"
#include "proto/schema/path.h"
#include "proto/schema/references.h"
#include "server/scene/animator.h"
#include "server/scene/pose.h"
#include "server/scene/tracks.h"

namespace chiaro::scene {
namespace {

using SharedVertices = std::shared_ptr<const geometry::Vertices>;
// Indices among the scene's styles.
using Styles = std::pmr::unordered_map<std::string_view, int>;

glm::dmat4 matrix_of(const pb::Object& object) {
  Transform transform;
  transform.take_from(object);
  return transform.matrix();
}

SharedVertices cached_vertices(const pb::Track& track, double time, AssetLibrary& library) {
  const KeySpan span = key_span(track, time);
  SharedVertices from = library.vertices(track.keys(span.from).value().text());
  const SharedVertices to = library.vertices(track.keys(span.to).value().text());
  if (span.share == 0 || from->positions.size() != to->positions.size()) return from;
  auto blend = std::make_shared<geometry::Vertices>(*from);
  blend->name = fmt::format("{} {} {}", from->name, to->name, span.share);
  if (to->normals.empty()) blend->normals.clear();
  const auto share = static_cast<float>(span.share);
  for (size_t i = 0; i < blend->positions.size(); ++i) {
    blend->positions[i] = glm::mix(from->positions[i], to->positions[i], share);
    if (!blend->normals.empty())
      blend->normals[i] = glm::mix(from->normals[i], to->normals[i], share);
  }
  return blend;
}

void apply_slot(const pb::Slot& slot, const Styles& styles, Part& part) {
  if (slot.has_style()) part.style_index = styles.at(slot.style());
  if (!slot.has_base_color()) return;
  const Rgba color = channels_of(slot.base_color(), ColorSpace::linear);
  part.base_color = {color[0], color[1], color[2], color[3]};
}

// A small scene can ask for any amount of posing, by repeating a model.
class PosingBudget {
 public:
  void add_nodes(size_t count) { add(nodes_, count, 10 * limits::frame_parts, "nodes"); }
  void add_mesh(const geometry::Mesh& mesh) {
    if (!mesh.shared_rest() || !deformed_.insert(mesh.id()).second) return;
    add(vertices_, mesh.vertex_count(), 2 * limits::mesh_triangles, "deformed vertices");
  }

 private:
  static void add(size_t& total, size_t count, size_t limit, std::string_view what) {
    total += count;
    if (total > limit)
      fail(Code::exhausted, "the scene has more than the limit of {} {}", limit, what);
  }

  size_t nodes_ = 0;
  size_t vertices_ = 0;
  std::unordered_set<uint64_t> deformed_;
};

void add_parts(Stage& stage, int index, double time, const geometry::Vertices* vertices,
               const Styles& styles, AssetLibrary& library, PosingBudget& budget) {
  StageObject& object = stage.objects[index];
  const Model& model = *object.model;
  if (vertices != nullptr) at_path("vertices", [&] { check_fit(model, *vertices); });
  budget.add_nodes(model.data.nodes_size());
  const RestPose& rest = rest_pose(model);
  object.rest_bounds = rest.bounds;
  Pose moved;
  const bool moves =
      chosen_animation(model, *object.source) != nullptr || !object.source->nodes().empty();
  if (moves) moved = pose_nodes(model, *object.source, time);
  const Pose& pose = moves ? moved : rest.nodes;
  std::unordered_map<std::string_view, const pb::Slot*> slots;
  for (const pb::Slot& slot : object.source->slots()) slots[slot.name()] = &slot;

  for (int i = 0; i < model.data.nodes_size(); ++i) {
    const pb::Model::Node& node = model.data.nodes(i);
    if (!node.has_mesh() || !pose[i].visible) continue;
    const PosedMesh posed = pose_mesh(model, pose, i, vertices, library);
    budget.add_mesh(*posed.mesh);
    const size_t first = stage.parts.size();
    bool opaque = true;
    for (int submesh = 0; submesh < node.materials_size(); ++submesh) {
      const pb::Material& material =
          model.data.materials(static_cast<int>(node.materials(submesh)));
      const auto slot = slots.find(material.name());
      const bool hidden = slot != slots.end() && !slot->second->visible();
      opaque = opaque && !hidden && material.alpha_mode() == pb::Material::ALPHA_MODE_OPAQUE;
      if (hidden || posed.mesh->submesh_bounds(submesh).empty()) continue;
      Part part{.mesh = posed.mesh,
                .submesh = static_cast<size_t>(submesh),
                .matrix = object.matrix * posed.matrix,
                .rest_matrix = rest.mesh_matrices[i],
                .object = index,
                .node = static_cast<uint32_t>(i),
                .material = &material,
                .style_index = styles.at(object.source->style())};
      if (const auto& color = material.base_color(); !color.empty()) {
        part.base_color = {color[0], color[1], color[2], color[3]};
      }
      if (slot != slots.end()) apply_slot(*slot->second, styles, part);
      part.style = &stage.scene.styles(part.style_index);
      part.bounds = part.mesh->submesh_bounds(submesh).transformed(part.matrix);
      stage.bounds.add(part.bounds);
      stage.parts.push_back(std::move(part));
    }
    for (size_t p = first; p < stage.parts.size(); ++p) stage.parts[p].whole_mesh_opaque = opaque;
    if (stage.parts.size() > limits::frame_parts) {
      fail(Code::exhausted, "the scene has more than the limit of {} parts", limits::frame_parts);
    }
  }
}

// A sample of the vertices frames more tightly than boxes do. The extremes always go in.
void add_outline(const geometry::Mesh& mesh, const glm::dmat4& matrix, size_t budget,
                 std::vector<glm::dvec3>& points) {
  const geometry::Box& box = mesh.bounds();
  if (budget < 500) {
    for (int i = 0; i < 8; ++i) points.push_back(geometry::transform_point(matrix, box.corner(i)));
    return;
  }
  const auto& triangles = mesh.layout().triangles;
  const size_t stride = triangles.size() * 3 / budget + 1;
  for (size_t i = 0; i < triangles.size() * 3; i += stride) {
    points.push_back(geometry::transform_point(
        matrix, mesh.positions()[triangles[i / 3][static_cast<int>(i % 3)]]));
  }
  for (int axis = 0; axis < 3; ++axis) {
    for (const double side : {box.min[axis], box.max[axis]}) {
      glm::dvec3 point = box.centre();
      point[axis] = side;
      points.push_back(geometry::transform_point(matrix, point));
    }
  }
}

// Goes by the stored values and by the whole of each animation, so that the camera holds still
// while time runs.
std::vector<glm::dvec3> subject_of(const pb::Scene& stored, AssetLibrary& library) {
  constexpr int moments = 8;
  std::vector<glm::dvec3> points;
  for (const pb::Object& object : stored.objects()) {
    if (!object.visible()) continue;
    const auto model = library.model(object.model());
    const auto* animation = chosen_animation(*model, object);
    const SharedVertices vertices =
        object.has_vertices() ? library.vertices(object.vertices()) : nullptr;
    const int poses = animation != nullptr ? moments + 1 : 1;
    const size_t mesh_nodes =
        std::ranges::count_if(model->data.nodes(), &pb::Model::Node::has_mesh);
    const size_t budget = 8000 / (mesh_nodes * stored.objects_size());
    for (int moment = 0; moment < poses; ++moment) {
      const double time = animation != nullptr ? duration_of(*animation) * moment / moments : 0;
      const Pose pose = pose_nodes(*model, object, time);
      for (int i = 0; i < model->data.nodes_size(); ++i) {
        if (!model->data.nodes(i).has_mesh() || !pose[i].visible) continue;
        const PosedMesh posed = pose_mesh(*model, pose, i, vertices.get(), library);
        add_outline(*posed.mesh, matrix_of(object) * posed.matrix, budget, points);
      }
      if (points.size() > 8 * limits::frame_parts) return points;
    }
  }
  return points;
}

std::shared_ptr<const std::vector<glm::dvec3>> cached_subject(const pb::Scene& stored,
                                                              AssetLibrary& library) {
  std::string key;
  for (const pb::Object& object : stored.objects()) {
    key += std::to_string(object.ByteSizeLong()) + ' ';
    object.AppendPartialToString(&key);
  }
  return library.derived_points(key, [&] { return subject_of(stored, library); });
}

void check_extent(const Stage& stage) {
  size_t triangles = 0;
  for (const Part& part : stage.parts) {
    triangles += part.mesh->layout().submeshes[part.submesh].triangle_count;
  }
  if (triangles > limits::frame_triangles) {
    fail(Code::exhausted, "the scene's {} triangles are more than the limit of {}", triangles,
         limits::frame_triangles);
  }
  const double reach = glm::length(stage.bounds.centre()) + stage.bounds.radius();
  if (!(reach < limits::magnitude * 1000))
    reject("the scene's transforms make it too large to draw");
}

}  // namespace

Stage::Stage(const pb::Scene& stored, double time, double aspect,
             const std::map<std::string, SharedVertices>& passing_vertices, AssetLibrary& library,
             std::shared_ptr<const pb::Scene> with_tracks)
    : time(time),
      animated(with_tracks ? std::move(with_tracks) : animated_scene(stored, time)),
      scene(*animated) {
  std::pmr::monotonic_buffer_resource scratch;
  Styles styles(&scratch);
  styles.reserve(scene.styles_size());
  for (int i = 0; i < scene.styles_size(); ++i) styles[scene.styles(i).name()] = i;
  std::unordered_map<std::string_view, const pb::Track*> caches;
  for (const pb::Track& track : scene.tracks()) {
    if (track.target().ends_with(".vertices")) caches[track.target()] = &track;
  }

  const auto vertices_of = [&](const pb::Object& object) -> SharedVertices {
    const auto passing = passing_vertices.find(object.name());
    if (passing != passing_vertices.end()) return passing->second;
    const auto cache = caches.empty() ? caches.end() : caches.find(vertices_path(object.name()));
    if (cache != caches.end()) return cached_vertices(*cache->second, time, library);
    return object.has_vertices() ? library.vertices(object.vertices()) : nullptr;
  };

  PosingBudget budget;
  std::unordered_map<std::string_view, std::shared_ptr<const Model>> models;
  objects.reserve(scene.objects_size());
  parts.reserve(scene.objects_size());
  for (const pb::Object& object : scene.objects()) {
    objects.push_back({.source = &object, .matrix = matrix_of(object)});
    if (!object.visible()) continue;
    try {
      std::shared_ptr<const Model>& model = models[object.model()];
      if (!model) model = library.model(object.model());
      objects.back().model = model;
      add_parts(*this, static_cast<int>(objects.size()) - 1, time, vertices_of(object).get(),
                styles, library, budget);
    } catch (const Error& error) {
      throw error.inside("objects." + path_name(object.name()));
    }
  }
  check_extent(*this);
  const auto subject = needs_subject(scene.camera()) ? cached_subject(stored, library) : nullptr;
  camera = place_camera(scene.camera(), subject ? *subject : std::span<const glm::dvec3>(), aspect);
}

double Stage::end_time() const {
  double end = 0;
  for (const pb::Track& track : scene.tracks()) end = std::max(end, track.keys().rbegin()->time());
  for (const StageObject& object : objects) {
    for (const pb::Paint& paint : object.source->paint()) {
      end = std::max(end, paint.keys().rbegin()->time());
    }
    const auto* animation =
        object.model ? chosen_animation(*object.model, *object.source) : nullptr;
    if (animation != nullptr) end = std::max(end, duration_of(*animation));
  }
  return end;
}

}  // namespace chiaro::scene
