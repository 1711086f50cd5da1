#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <vector>

#include "client/cli/render/sequence.h"
#include "client/cli/render/video.h"

namespace chiaro::cli {

// The file pattern for OUT's frames. A video's frames go to a hidden folder, so that it too can be
// resumed.
std::filesystem::path frame_pattern_for(const std::filesystem::path& output);

// Turns a sequence's finished frames into one video for each output, if OUT is a video.
class Delivery {
 public:
  // Makes the folders, and fails early if the files could not be written.
  Delivery(const Arguments& arguments, const Sequence& sequence, Session& session);

  // Call when the first `count` frames are finished.
  void advance_to(size_t count);
  // Finishes the videos, and returns their file names.
  std::vector<std::string> finish();

 private:
  // Removes a video's hidden folders if nothing is in them.
  struct FolderCleanup {
    ~FolderCleanup();
    const std::filesystem::path& output;
  };

  const Sequence& sequence_;
  std::filesystem::path output_;
  FolderCleanup cleanup_{output_};
  std::list<Video> videos_;
};

}  // namespace chiaro::cli
