#pragma once

#include <functional>
#include <glm/vec3.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/scene.pb.h"

namespace chiaro {
struct ImageAsset;
}  // namespace chiaro

namespace chiaro::geometry {
struct Vertices;
class Mesh;
}  // namespace chiaro::geometry

namespace chiaro::scene {

struct Model;
struct Offsets;

// Turns references ("sha256:HEX", "builtin:NAME") into checked, decoded assets, and keeps the most
// recently used within a memory budget. Safe to call from any thread.
class AssetLibrary {
 public:
  // Gives a blob's bytes, or throws `Code::precondition` if it is missing.
  using BlobReader = std::function<std::string(const std::string& digest)>;

  // Whether stored work refers to a blob, so that if it is missing, it was lost and not left out.
  using WasStored = std::function<bool(const std::string& digest)>;

  AssetLibrary(BlobReader read, size_t budget_bytes, WasStored was_stored = {});
  ~AssetLibrary();

  // Checks an upload and keeps it decoded. Returns the blobs that it needs, which must exist.
  std::vector<std::string> admit(const std::string& digest, std::string_view bytes);

  std::shared_ptr<const Model> model(const std::string& reference);
  std::shared_ptr<const ImageAsset> image(const std::string& reference);
  std::shared_ptr<const geometry::Vertices> vertices(const std::string& reference);
  // Null if the daemon has lost the paint or its model. No client has the strokes to send again, so
  // that must not stop the rest of a scene.
  std::shared_ptr<const Offsets> offsets(const std::string& reference);

  // Keeps something worked out from assets, such as a pose, under the same budget.
  std::shared_ptr<const geometry::Mesh> derived_mesh(
      const std::string& key, const std::function<std::shared_ptr<const geometry::Mesh>()>& make);
  std::shared_ptr<const std::vector<glm::dvec3>> derived_points(
      const std::string& key, const std::function<std::vector<glm::dvec3>()>& make);
  std::shared_ptr<const Offsets> derived_offsets(const std::string& key,
                                                 const std::function<Offsets()>& make);

  size_t bytes_held() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Checks that a validated scene's assets exist, are of the right kind, and have the slots, nodes,
// animations and vertex counts that it counts on. Skips what is unchanged from `checked`.
void check_assets(const v1::Scene& scene, AssetLibrary& library,
                  const v1::Scene* checked = nullptr);

}  // namespace chiaro::scene
