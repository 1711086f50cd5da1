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

// A scene as it stood at one moment, and the frames that a command line asks of it. Later edits to
// its files or on the server do not reach it.
class Sequence {
 public:
  // Reads the files, or fetches the stored scene. `frame_pattern` is the name of its frames' files.
  Sequence(const Arguments& arguments, std::filesystem::path frame_pattern, Session& session);

  // Makes sure that the daemon has all blobs, and keeps them for a while. False if it had them.
  bool upload();
  // Runs `work`, and traces an error to where its cause was written.
  void explaining(const std::function<void()>& work) const;
  // Has the daemon check the scene by a tiny picture. Gives the time of the last key.
  double try_out();

  // Settles which frames there are, and the version of the daemon that draws them. Call it before
  // what follows.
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
  std::optional<Turn> turn;
  // Of a stored scene; otherwise 0.
  uint64_t revision = 0;

 private:
  // What sets a picture's request apart from `scene_`.
  pb::RenderRequest particulars(int frame, const Output& output) const;

  const Arguments& arguments_;
  std::filesystem::path frame_pattern_;
  Session& session_;
  std::optional<Sources> sources_;
  pb::RenderRequest scene_;
  std::vector<std::string> digests_;
  std::string recipe_;
  std::array<double, 2> orbit_{};
  std::optional<double> end_time_;
};

}  // namespace chiaro::cli
