#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/cli/render/sequence.h"

namespace chiaro::cli {

// Writes the sequence's scene, with all of its models and images, as one file. Returns the command
// line, from "render" on and without --frames, that renders the same frames from that file alone.
std::vector<std::string> write_snapshot(Sequence& sequence, const std::filesystem::path& file,
                                        const std::filesystem::path& frame_pattern,
                                        Session& session);

}  // namespace chiaro::cli
