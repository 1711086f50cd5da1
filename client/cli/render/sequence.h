#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "chiaro/v1/service.pb.h"
#include "client/cli/render/outputs.h"
#include "client/cli/render/receipt.h"
#include "client/cli/session/sources.h"

namespace chiaro::cli {

// A snapshot of a scene, and the frames that a command line asks of it. Later edits to its files or
// on the server do not affect it.
class Sequence {
 public:
  // Reads the files, or fetches the stored scene. `frame_pattern` is the name of its frames' files.
  Sequence(const Arguments& arguments, std::filesystem::path frame_pattern, Session& session);

  // Uploads the blobs that the daemon lacks, and keeps the others from expiring. False if it lacked
  // none.
  bool upload();
  // Runs `work`, and adds to any error the file and line of its cause.
  void with_source_locations(const std::function<void()>& work) const;
  // Has the daemon validate the scene by rendering a tiny picture. Returns the time of the last
  // key.
  double probe();

  // Fills in `frames` and `turn`. The daemon's version goes into the receipts. Call it before the
  // functions below.
  void choose_frames(const std::string& renderer_version);

  pb::RenderRequest request(int frame, const Output& output) const;
  FrameFile file(int frame, const Output& output) const;
  std::vector<std::string> file_names(int frame) const;
  bool is_finished(int frame) const;

  // The scene and its overrides, without settings.
  const pb::RenderRequest& scene() const { return scene_; }

  Blobs blobs;
  std::vector<Output> outputs;
  FrameList frames;
  FrameRate rate;
  std::optional<Turntable> turn;
  // The stored scene's revision; 0 for a file.
  uint64_t revision = 0;

 private:
  // The parts of one picture's request that `scene_` lacks: its settings and the turntable's angle.
  pb::RenderRequest frame_overrides(int frame, const Output& output) const;

  const Arguments& arguments_;
  std::filesystem::path frame_pattern_;
  Session& session_;
  std::optional<Sources> sources_;
  pb::RenderRequest scene_;
  std::vector<std::string> digests_;
  // The daemon's version and a digest of `scene_`: what all frames' receipts depend on.
  std::string scene_digest_;
  std::array<double, 2> orbit_{};
  std::optional<double> end_time_;
};

}  // namespace chiaro::cli
