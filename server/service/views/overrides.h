// What a view shows in place of the stored scene.
#pragma once

#include "server/plan/prepare.h"
#include "server/service/core/daemon.h"

namespace chiaro::service {

struct DroppedOverride {
  std::string path;
  std::string warning;
};

// Cheap to copy. A call that throws may leave it half changed, so work on a copy.
class Overrides {
 public:
  explicit Overrides(Daemon& daemon) : daemon_(&daemon) {}

  // Lays the overrides over another revision. Those that it leaves no place for are dropped, with
  // a warning, so that nobody's edit can wedge the view. Call it before the others.
  void follow(const store::SceneRevision& stored);

  void clear(const std::string& path);
  void set(const google::protobuf::RepeatedPtrField<pb::Edit::Set>& sets);
  void set_vertices(const pb::ViewRequest::VertexOverride& request);

  // The edits that would store them. Vertices go into the blob store for that.
  google::protobuf::RepeatedPtrField<pb::Edit> to_edits() const;

  std::shared_ptr<const pb::Scene> scene() const { return scene_.shared(); }
  uint64_t revision() const { return stored_.revision; }
  plan::VertexOverrides vertices() const;
  // The overrides that have been dropped since the last call.
  std::vector<DroppedOverride> take_dropped() { return std::exchange(dropped_, {}); }
  // Whether there is an override at exactly this path, as `format_path` spells it.
  bool has(const std::string& path) const;

 private:
  struct Value {
    pb::Edit edit;
    std::string path;
    uint64_t order = 0;
    // Its target was in the stored scene. Setting it again after a removal would bring that back.
    bool needs_target = false;
    std::unique_ptr<store::BlobStore::Hold> blobs;
  };
  struct VertexEntry {
    pb::Vertices sent;
    std::shared_ptr<const geometry::Vertices> loaded;
    // The model that it was made for.
    std::string model;
  };
  using Values = std::vector<std::shared_ptr<const Value>>;

  Values in_order() const;
  bool erase_under(const std::string& path);
  void rebuild();
  void apply_what_fits(std::span<const std::shared_ptr<const Value>> values);
  void drop_stale_vertices();
  void note_dropped(const std::string& path, std::string_view cause);

  Daemon* daemon_;
  store::SceneRevision stored_;
  document::SharedScene scene_;
  // By path, and by object.
  std::map<std::string, std::shared_ptr<const Value>> values_;
  std::map<std::string, std::shared_ptr<const VertexEntry>> vertices_;
  uint64_t sets_made_ = 0;
  std::vector<DroppedOverride> dropped_;
};

}  // namespace chiaro::service
