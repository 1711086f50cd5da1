// Moves the meshes, models and images that a scene names to and from a daemon.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/scene.pb.h"
#include "proto/base/error.h"

namespace chiaro {

namespace pb = v1;
class Connection;

struct Blob {
  std::string bytes;
  // `bytes` is a zstd frame. It is expanded only when the daemon needs it, one blob at a time.
  bool compressed = false;
  // Where it came from, for errors.
  std::string origin;
};

// By digest.
using Blobs = std::map<std::string, Blob>;

// A blob was refused.
class BlobError : public Error {
 public:
  BlobError(const Error& error, std::string blob) : Error(error), digest(std::move(blob)) {}

  std::string digest;
};

// Sends those that the daemon lacks.
void upload_blobs(Connection& connection, const Blobs& blobs);

// All that the scene names, and the meshes and images of its models, compressed.
Blobs download_blobs(Connection& connection, pb::Scene scene);

// Those that are not compressed yet.
void compress_blobs(Blobs& blobs);

// The same from any source. One that it gives no bytes for is left out, with its parts.
Blobs gather_blobs(pb::Scene scene,
                   const std::function<std::string(const std::string& digest)>& source);

// The same for a scene that is to be saved. Paint that the source no longer has (`Code::not_found`)
// is taken out of `scene`, with a warning, so that the rest can be.
Blobs salvage_blobs(pb::Scene& scene,
                    const std::function<std::string(const std::string& digest)>& source,
                    std::vector<std::string>& warnings);
Blobs salvage_blobs(pb::Scene& scene, Connection& connection, std::vector<std::string>& warnings);

// Expanded and checked, if it is compressed.
std::string contents_of(const std::string& digest, const Blob& blob);

// Refuses anything but a zstd frame that states a size within the limit on blobs.
size_t expanded_size(std::string_view compressed);

}  // namespace chiaro
