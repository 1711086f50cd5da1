// The stored scene that `chiaro watch` keeps in step with its files.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/arguments.h"
#include "client/lib/connection.h"

namespace chiaro::cli {

class WatchTarget {
 public:
  WatchTarget(const Arguments& arguments, Connection& server);

  struct Result {
    uint64_t revision = 0;
    bool has_changed = false;
    std::vector<std::string> warnings;
  };
  // Stores what has changed since the last push, even one of an earlier run, as one undo step. The
  // blobs must have been uploaded. After an error nothing has changed.
  Result push(pb::Scene files);

 private:
  Result try_push(pb::Scene& files);
  pb::Scene base_for(const pb::Scene& files, const pb::GetSceneResponse& stored, Result& result);
  void store(const pb::GetSceneResponse& stored, pb::Scene merged, const pb::Scene& files,
             Result& result);
  void remember(pb::Scene files, Result& result);

  const Arguments& arguments_;
  Connection& server_;
  // The file that holds `base_` between runs.
  std::filesystem::path record_;
  // What the files said at the last push.
  std::optional<pb::Scene> base_;
  // Edits that restore values which were removed because the model changed under them. They are
  // applied again once they fit.
  std::vector<pb::Edit> set_aside_;
};

}  // namespace chiaro::cli
