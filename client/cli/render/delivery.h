#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <vector>

#include "client/cli/render/sequence.h"
#include "client/cli/render/video.h"

namespace chiaro::cli {

// Where the frames for OUT go. A video's wait in a hidden folder, so that it too can be resumed.
std::filesystem::path frame_pattern_for(const std::filesystem::path& output);

// Turns a shot's frames into what the user asked for: themselves, or a video of each output.
class Delivery {
 public:
  // Makes the folders, and fails now for whatever reason writing would later.
  Delivery(const Arguments& arguments, const Sequence& sequence, Session& session);

  // The shot's first `count` frames are finished.
  void advance_to(size_t count);
  // Gives the videos' names.
  std::vector<std::string> finish();

 private:
  // Removes a video's hidden folders if nothing is in them.
  struct Leftovers {
    ~Leftovers();
    const std::filesystem::path& output;
  };

  const Sequence& sequence_;
  std::filesystem::path output_;
  Leftovers leftovers_{output_};
  std::list<Video> videos_;
};

}  // namespace chiaro::cli
