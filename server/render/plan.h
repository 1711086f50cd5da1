// Everything that the GL thread needs to draw a frame, worked out beforehand. It knows neither
// the scene's schema nor GL.
#pragma once

#include <optional>
#include <variant>

#include "server/codec/picture.h"
#include "server/geometry/mesh.h"

namespace chiaro::paint {
struct PickBuffer;
}  // namespace chiaro::paint

namespace chiaro {

struct ImageAsset;

// What the geometry pass stores beyond normal, depth and id. Only what a style reads is stored.
enum Stored : uint32_t {
  stored_slopes = 1 << 0,
  stored_face_normals = 1 << 1,
  stored_tangents = 1 << 2,
  stored_curvatures = 1 << 3,
  stored_uvs = 1 << 4,
  stored_texture = 1 << 5,
  stored_vertex_colors = 1 << 6,
  stored_rest = 1 << 7,
  stored_smoothed = 1 << 8,
  stored_attributes = 1 << 9,
  stored_triangles = 1 << 10,
};

enum class Wrap { repeat, clamp, mirror };

struct ImageUse {
  enum class Form { premultiplied, srgb, raw };

  std::shared_ptr<const ImageAsset> image;
  Form form = Form::premultiplied;
  Wrap wrap_u = Wrap::clamp;
  Wrap wrap_v = Wrap::clamp;
  bool nearest = false;
};

// A whole-picture pass between geometry and styles. Lengths are in pixels.
struct Feature {
  enum class Kind { curvature, relief, edges, occlusion };

  Kind kind = Kind::curvature;
  // Curvature: x is the scale. Relief: as in shaders/lib/focus.glsl. Occlusion: x is the radius.
  // Edges: 1 or 0 for each kind of break.
  glm::vec4 settings{0};
  glm::vec4 focus{0};
  float crease_angle = 0;
  // Not 0 for edges that are drawn as lines.
  int owner_bit = 0;
  // How far from a pixel it reads.
  int reach = 0;

  bool operator==(const Feature&) const = default;
};

struct FeatureUse {
  size_t index = 0;
};
struct ShadowUse {
  size_t index = 0;
};
struct MirrorUse {
  size_t index = 0;
};
struct TableUse {
  std::shared_ptr<const std::vector<uint32_t>> words;
};
using TextureUse = std::variant<ImageUse, FeatureUse, ShadowUse, MirrorUse, TableUse>;

// Units below this hold the geometry pass's results.
inline constexpr int first_free_unit = 9;

// Parts that one draw of one shader can shade.
struct Group {
  std::string shader;
  std::vector<glm::vec4> values;
  // From `first_free_unit` on.
  std::vector<TextureUse> textures;
  // Where its parts may appear in the frame.
  Region region;
  // How far its lines lie outside them, in pixels; 0 without lines.
  int overhang = 0;
  bool see_through = false;
};

// Mirrors shaders/lib/part.glsl.
struct PartBlock {
  glm::mat4 to_camera{1};
  glm::mat4 to_rest{1};
  glm::mat3x4 normal_to_camera{1};
  glm::mat3x4 normal_to_rest{1};
  glm::mat2x4 base_map_transform{1};
  glm::mat2x4 normal_map_transform{1};
  glm::vec3 object_up{0};
  float curvature_scale = 0;
  float alpha = 1;
  // 0 for a material with no holes.
  float alpha_cutoff = 0;
  float normal_scale = 1;
  float handedness = 1;
  glm::uvec4 id{0};
};

// Mirrors shaders/lib/surface.glsl.
struct PartRow {
  // Object, material, group, and a bit for each edge field that its lines use.
  glm::vec4 ids{0};
  glm::vec4 base_color{1};
  glm::mat3x4 axes{1};
  glm::mat2x4 world_bounds{0};
  // With the longest side as the first w.
  glm::mat2x4 rest_bounds{0};
  glm::mat2x4 camera_bounds{0};
  // Can be seen through; has a blended material; longest sides per scene unit.
  glm::vec4 traits{0};
};

inline constexpr int part_bits = 20;

enum class Faces { both, front, back };

struct Draw {
  struct Map {
    ImageUse use;
    size_t uv_set = 0;
  };

  std::shared_ptr<const geometry::Mesh> mesh;
  size_t submesh = 0;
  // Its matrices take positions from the centre of the mesh's bounds, which keeps their precision.
  PartBlock block;
  Faces faces = Faces::both;
  std::optional<Map> base_map;
  std::optional<Map> normal_map;
  size_t uv_set = 0;
  std::vector<std::string> attributes;
  // Of tangents, curvatures and smoothed normals, those that its own style reads.
  uint32_t needs = 0;
  size_t group = 0;
  Region region;
  // Among the stage's.
  size_t part = 0;

  size_t tangent_set() const { return normal_map ? normal_map->uv_set : uv_set; }
};

// How a view or a light projects. Stored depth runs from 1 at `near` to 0 at `far`.
struct Lens {
  bool perspective = true;
  // Of the frame, at depth 1 if in perspective.
  double height = 1;
  glm::dvec2 shift{0};
  double near = 0;
  // May be infinite in perspective.
  double far = 0;
};

struct ViewPlan {
  Lens lens;
  glm::mat4 camera_to_world{1};
  // In camera space, for a mirror's view. What is below it is not drawn.
  std::optional<glm::vec4> clip_plane;
  uint32_t stored = 0;
  std::vector<Draw> draws;
  std::vector<PartRow> table;
  std::vector<Feature> features;
  std::vector<Group> groups;
  // Outside it the view is empty.
  Region region;
  // Whether surfaces behind the nearest can show.
  bool peels = false;
  // Equal for views whose geometry pass gives the same result.
  size_t geometry_key = 0;
};

// See shaders/lib/shadow.glsl.
struct ShadowPlan {
  int size = 1;
  Lens lens;
  // Two for each face: the nearest surfaces, then the far sides.
  std::vector<std::vector<Draw>> layers;
  size_t key = 0;
};

// One picture of a frame: its colours, or up to three passes in place of red, green and blue.
struct OutputPlan {
  ViewPlan view;
  std::vector<ViewPlan> mirrors;
  std::vector<std::string> channels;
};

// Passes that hold each pixel's centre, since a blend of two depths or ids means nothing.
struct DataPasses {
  bool depth = false;
  bool normal = false;
  bool object = false;
  bool material = false;

  bool any() const { return depth || normal || object || material; }
};

struct FramePlan {
  int width = 0;
  int height = 0;
  // Premultiplied linear, and straight sRGB.
  glm::vec4 background{0};
  glm::vec4 background_srgb{0};
  std::vector<ShadowPlan> shadows;
  // The colours come first.
  std::vector<OutputPlan> outputs;
  DataPasses data;
  std::map<std::string, std::string> attributes;
  // How far beyond its edge a tile must be drawn to have no seam.
  int margin = 0;
  // If there is one, the job fills it in and draws no picture.
  std::shared_ptr<paint::PickBuffer> sight;
};

}  // namespace chiaro
