#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace chiaro {

using BlobSource = std::function<std::string(const std::string& digest)>;

// Reads a model file that holds another pose of `model`, such as one frame of a baked simulation,
// and returns the `Vertices` blob that puts the model in that pose.
std::string read_pose(const std::filesystem::path& file, const std::string& model,
                      const BlobSource& source);

}  // namespace chiaro
