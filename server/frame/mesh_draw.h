// The draws of the geometry and shadow passes.
#pragma once

#include <optional>

#include "proto/image/image.h"
#include "proto/image/region.h"
#include "server/frame/gbuffer.h"

namespace chiaro::frame {

enum class Wrap : int { repeat, clamp, mirror };

// An image, and how it is stored on the GPU and sampled.
struct ImageUse {
  enum class Form { premultiplied, srgb, raw };

  std::shared_ptr<const ImageAsset> image;
  Form form = Form::premultiplied;
  Wrap wrap_u = Wrap::clamp;
  Wrap wrap_v = Wrap::clamp;
  bool nearest = false;
};

enum class Faces : int { both, front, back };

// One submesh under one transform.
struct MeshDraw {
  struct Map {
    ImageUse use;
    size_t uv_set = 0;
  };
  // The bits of `variant`.
  enum : size_t { cut_out = 1, has_base_map = 2, has_normal_map = 4, variant_count = 8 };

  std::shared_ptr<const geometry::Mesh> mesh;
  size_t submesh = 0;
  // Its matrices take positions from the centre of the mesh's bounds, which keeps their precision.
  PartBlock block;
  Faces faces = Faces::both;
  std::optional<Map> base_map;
  std::optional<Map> normal_map;
  // The UV set and the named attributes that its style reads.
  size_t uv_set = 0;
  std::vector<std::string> attributes;
  // Which of tangents, curvatures and smoothed normals it needs. They are derived on first use.
  Channels derived = 0;
  int stencil = 0;
  // The pixels of the frame that it can touch.
  Region region;

  // Picks its program among `MeshDraws::programs`.
  size_t variant() const {
    return (block.alpha_cutoff > 0 ? size_t{cut_out} : 0) | (base_map ? size_t{has_base_map} : 0) |
           (normal_map ? size_t{has_normal_map} : 0);
  }
  size_t tangent_set() const { return normal_map ? normal_map->uv_set : uv_set; }
  const geometry::MeshLayout::Submesh& triangles() const {
    return mesh->layout().submeshes[submesh];
  }
};

// Draws that several steps share, such as the layers of depth peeling.
struct DrawList {
  explicit DrawList(std::vector<MeshDraw> all);

  std::vector<MeshDraw> draws;
  // A bit for each `MeshDraw::variant` among them.
  uint32_t variants = 0;
  // Equal for lists that draw the same.
  uint64_t key = 0;
};

// Whether a draw of this variant samples its base map when it stores these channels.
inline bool reads_base_map(size_t variant, Channels channels) {
  return (variant & MeshDraw::has_base_map) != 0 &&
         ((variant & MeshDraw::cut_out) != 0 || (channels & channel::texture) != 0);
}

}  // namespace chiaro::frame
