#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "client/lib/blobs.h"
#include "proto/base/file.h"

namespace chiaro::viewer {

// A copy of a scene that outlives the viewer and its daemon: a folder under
// $XDG_STATE_HOME/chiaro/recovery, locked while a viewer uses it. Any thread may call it.
class Recovery {
 public:
  // A new, empty copy. Nothing is written yet.
  Recovery();
  // The copies with unsaved work that no running viewer holds, newest first. Deletes saved ones.
  static std::vector<std::shared_ptr<Recovery>> abandoned();

  // Fetches the models and images that the copy lacks. Returns the scene without any paint that the
  // daemon has lost.
  pb::Scene keep_blobs(Connection& connection, pb::Scene scene);
  // An unsaved scene is offered at the next start. `server` has its blobs, if the copy does not.
  void keep_scene(const pb::Scene& scene, const std::string& title, bool unsaved,
                  const std::string& server);
  // Deletes the copy; later calls keep nothing.
  void discard();

  pb::Scene scene() const;
  // The blobs in the copy that the scene refers to.
  Blobs blobs(const pb::Scene& scene) const;
  std::string title() const;
  std::string server() const;
  std::filesystem::file_time_type modified() const;

 private:
  explicit Recovery(std::filesystem::path folder) : folder_(std::move(folder)) {}
  bool prepare();

  std::filesystem::path folder_;
  std::mutex mutex_;
  FileHandle lock_;
  bool discarded_ = false;
};

}  // namespace chiaro::viewer
