#include "client/lib/poses.h"

#include <array>
#include <map>

#include "chiaro/v1/asset.pb.h"
#include "client/lib/importer.h"
#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/schema/check_asset.h"

namespace chiaro {
namespace {

using Point = std::array<float, 3>;

void add_meshes(const std::string& digest, const BlobSource& source, std::vector<pb::Mesh>& meshes,
                bool is_part = false) {
  pb::Asset asset;
  asset.ParseFromString(source(digest));
  if (asset.has_model() && !is_part) {
    for (const std::string& part : asset.model().meshes()) add_meshes(part, source, meshes, true);
    return;
  }
  check_mesh(asset.mesh());
  meshes.push_back(std::move(*asset.mutable_mesh()));
}

// Goes corner by corner, since the importer splits vertices at creases and those vary by pose.
// Empty if the meshes are not connected alike.
std::vector<Point> positions_for(const pb::Mesh& rest, const pb::Mesh& posed) {
  if (rest.indices().size() != posed.indices().size()) return {};
  std::vector<Point> points = unpacked<Point>(rest.positions());
  std::vector<bool> placed(points.size());
  for (size_t corner = 0; corner < rest.indices().size() / sizeof(uint32_t); ++corner) {
    const auto vertex = element_at<uint32_t>(rest.indices(), corner);
    const auto point =
        element_at<Point>(posed.positions(), element_at<uint32_t>(posed.indices(), corner));
    if (placed[vertex] && points[vertex] != point) return {};
    placed[vertex] = true;
    points[vertex] = point;
  }
  return points;
}

}  // namespace

std::string read_pose(const std::filesystem::path& file, const std::string& model,
                      const BlobSource& source) {
  if (!is_digest(model)) reject("{}: only a model from a file can take a pose", file.string());
  pb::ImportResult result = import_model(file);
  std::map<std::string, std::string> parts;
  for (std::string& blob : *result.mutable_blobs()) parts[digest_of(blob)].swap(blob);
  std::vector<pb::Mesh> rest;
  std::vector<pb::Mesh> posed;
  add_meshes(model, source, rest);
  add_meshes(
      result.scene().objects(0).model(), [&](const std::string& digest) { return parts[digest]; },
      posed);

  pb::Asset asset;
  for (size_t i = 0; i < rest.size(); ++i) {
    const auto points =
        rest.size() == posed.size() ? positions_for(rest[i], posed[i]) : std::vector<Point>();
    if (points.empty()) {
      reject("{}: its faces are not those of the object's model, in the same order", file.string());
    }
    *asset.mutable_vertices()->mutable_positions() += packed(points);
  }
  return asset.SerializeAsString();
}

}  // namespace chiaro
