// Blobs and model files, through to posing and all that is derived from a mesh.
#include <map>

#include "client/import/collada/prepare.h"
#include "client/import/fbx/prepare.h"
#include "client/import/readers.h"
#include "proto/base/digest.h"
#include "server/scene/offsets.h"
#include "server/scene/pose.h"
#include "server/service/editing/draft.h"
#include "tests/fuzz/targets.h"

namespace chiaro::fuzz {
namespace {

constexpr std::string_view separator = "\n---\n";

class Uploads {
 public:
  std::string add(const std::string& bytes) {
    std::string digest = digest_of(bytes);
    library.admit(digest, bytes);
    blobs_[digest] = bytes;
    return digest;
  }

  scene::AssetLibrary library{[this](const std::string& digest) {
                                if (!blobs_.contains(digest))
                                  fail(Code::precondition, "no {}", digest);
                                return blobs_.at(digest);
                              },
                              SIZE_MAX};

 private:
  std::map<std::string, std::string> blobs_;
};

void derive(const geometry::Mesh& mesh) {
  const size_t vertices = mesh.positions().size();
  require(mesh.normals().size() == vertices && mesh.curvatures().size() == vertices &&
              mesh.smoothed_normals().size() == vertices,
          "each vertex has a normal and a curvature");
  require(mesh.planes().size() == mesh.layout().submeshes.size(), "each submesh has a plane");
  mesh.tangents(0);
  mesh.typical_curvature();
  mesh.is_solid();
}

void pose(const std::string& digest, scene::AssetLibrary& library) {
  const auto model = library.model(digest);
  for (const auto& mesh : model->meshes) derive(*mesh);
  for (const double time : {-1.0, 0.4, 1e9}) {
    const scene::Pose nodes = scene::pose_nodes(*model, {}, time);
    for (int i = 0; i < std::min(model->data.nodes_size(), 16); ++i) {
      if (!model->data.nodes(i).has_mesh()) continue;
      const scene::PosedMesh posed = scene::pose_mesh(*model, nodes, i, nullptr, library);
      if (time == 0.4) derive(*posed.mesh);
    }
  }
}

void blend(const std::shared_ptr<const scene::Offsets>& offsets) {
  if (offsets->values.size() > 10000) return;
  const auto sum = scene::weighted_sum({{0.25, offsets}, {0.75, offsets}});
  for (const scene::Offsets::Patch& patch : sum->patches) sum->at(&patch, {1, 0.5});
  pb::Asset packed;
  require(packed.ParseFromString(scene::pack_offsets(*offsets)) &&
              must("unpack", [&] { return scene::unpack_offsets(packed.offsets()); }).values ==
                  offsets->values,
          "paint is the same after packing");
}

}  // namespace

// A model may come after a mesh, which it then uses in place of those that it names.
void blob(const std::string& input) {
  Uploads uploads;
  const size_t split = input.find(separator);
  std::string bytes = split == std::string::npos ? input : input.substr(split + separator.size());
  pb::Asset asset;
  if (!asset.ParseFromString(bytes)) asset.Clear();
  if (split != std::string::npos && asset.has_model()) {
    const std::string mesh = uploads.add(input.substr(0, split));
    for (std::string& reference : *asset.mutable_model()->mutable_meshes()) reference = mesh;
    bytes = asset.SerializeAsString();
  }
  const std::string digest = uploads.add(bytes);
  if (asset.has_mesh() || asset.has_model()) pose(digest, uploads.library);
  if (asset.has_offsets()) blend(uploads.library.offsets(digest));
}

void curves(const std::string& input) {
  input.find("<COLLADA") != std::string::npos ? importer::prepare_collada(input)
                                              : importer::prepare_fbx(input);
}

void model_file(const std::string& extension, const std::string& input) {
  const size_t split = input.find(separator);
  const pb::ImportResult result =
      importer::import_bytes("model." + extension, input.substr(0, split), [&](const std::string&) {
        return split == std::string::npos ? std::nullopt
                                          : std::optional(input.substr(split + separator.size()));
      });
  Uploads uploads;
  for (const std::string& bytes : result.blobs()) {
    // The importer does not decode a PNG file whose checksums are right.
    if (is_image_file(bytes)) {
      uploads.add(bytes);
    } else {
      must("upload what was imported", [&] { return uploads.add(bytes); });
    }
  }
  pb::Scene scene = result.scene();
  must("store what was imported",
       [&] { service::complete_scene(scene, nullptr, uploads.library); });
  pose(scene.objects(0).model(), uploads.library);
}

}  // namespace chiaro::fuzz
