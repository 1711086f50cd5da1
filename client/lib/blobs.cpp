#include "client/lib/blobs.h"

#include <zstd.h>

#include "chiaro/v1/asset.pb.h"
#include "client/lib/connection.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/schema/edit.h"
#include "proto/schema/references.h"

namespace chiaro {
namespace {

// An `Asset` has one field, so its first byte is that field's tag.
bool is_model(std::string_view bytes) {
  constexpr char tag = pb::Asset::kModelFieldNumber << 3 | 2;
  return bytes.starts_with(tag);
}

bool is_paint(std::string_view bytes) {
  constexpr char tag = pb::Asset::kOffsetsFieldNumber << 3 | 2;
  return bytes.starts_with(tag);
}

// Paint needs its model, and a model its meshes and images.
int round_of(std::string_view bytes) { return is_paint(bytes) ? 2 : is_model(bytes) ? 1 : 0; }

std::string compress(std::string_view bytes) {
  std::string result(ZSTD_compressBound(bytes.size()), '\0');
  const size_t size =
      ZSTD_compress(result.data(), result.size(), bytes.data(), bytes.size(), ZSTD_CLEVEL_DEFAULT);
  if (ZSTD_isError(size) != 0) fail(Code::internal, "cannot compress: {}", ZSTD_getErrorName(size));
  return result.substr(0, size);
}

std::string expand(const std::string& digest, std::string_view compressed) {
  std::string bytes(expanded_size(compressed), '\0');
  const size_t size =
      ZSTD_decompress(bytes.data(), bytes.size(), compressed.data(), compressed.size());
  if (size != bytes.size() || digest_of(bytes) != digest) {
    reject("the data is damaged: it does not match its digest");
  }
  return bytes;
}

// False for a blob that has to wait for a later round.
bool upload(Connection& connection, const std::string& digest, const Blob& blob, int round) {
  try {
    const std::string expanded = blob.compressed ? expand(digest, blob.bytes) : "";
    const std::string& bytes = blob.compressed ? expanded : blob.bytes;
    if (round_of(bytes) > round) return false;
    connection.upload_blob(digest, bytes);
    return true;
  } catch (const Error& error) {
    if (error.code() == Code::unavailable || error.code() == Code::denied) throw;
    throw BlobError(error.in_file(blob.origin), digest);
  }
}

using Source = std::function<std::string(const std::string& digest)>;

void gather(const Source& source, const std::string& digest, Blobs& blobs) {
  if (!is_digest(digest) || blobs.contains(digest)) return;
  const std::string bytes = source(digest);
  if (bytes.empty()) return;
  pb::Asset asset;
  if (round_of(bytes) > 0 && !asset.ParseFromString(bytes)) asset.Clear();
  gather(source, asset.offsets().model(), blobs);
  for (const std::string& mesh : asset.model().meshes()) gather(source, mesh, blobs);
  for (const pb::Material& material : asset.model().materials()) {
    gather(source, material.base_color_map().image(), blobs);
    gather(source, material.normal_map().image(), blobs);
  }
  // Last, so that `blobs` holds nothing whose parts could not be had.
  blobs[digest] = {.bytes = compress(bytes), .compressed = true, .origin = digest};
}

void gather_all(pb::Scene& scene, const Source& source, Blobs& blobs) {
  for_each_asset(scene, [&](const std::string& reference, pb::Param::Asset /*kind*/) {
    gather(source, reference, blobs);
  });
}

// The paths of the keys that cannot be had, or of their entry if that is all of them. The last
// comes first, so that removing one leaves the others' indices alone.
std::vector<Path> gather_paint(const pb::Object& object, const Source& source, Blobs& blobs) {
  std::vector<Path> lost;
  for (int i = object.paint_size() - 1; i >= 0; --i) {
    const Path entry{{"objects"}, {object.name()}, {"paint"}, {.index = i}};
    std::vector<Path> keys;
    for (int key = object.paint(i).keys_size() - 1; key >= 0; --key) {
      try {
        gather(source, object.paint(i).keys(key).offsets(), blobs);
      } catch (const Error& error) {
        if (error.code() != Code::not_found) throw;
        keys.push_back(entry);
        keys.back().insert(keys.back().end(), {{"keys"}, {.index = key}});
      }
    }
    if (std::ssize(keys) == object.paint(i).keys_size()) keys = {entry};
    lost.insert(lost.end(), keys.begin(), keys.end());
  }
  return lost;
}

}  // namespace

void upload_blobs(Connection& connection, const Blobs& blobs) {
  if (blobs.empty()) return;
  std::vector<std::string> digests;
  digests.reserve(blobs.size());
  for (const auto& [digest, blob] : blobs) digests.push_back(digest);
  digests = connection.missing_blobs(digests);
  for (int round = 0; !digests.empty(); ++round) {
    std::erase_if(digests, [&](const std::string& digest) {
      return upload(connection, digest, blobs.at(digest), round);
    });
  }
}

Blobs download_blobs(Connection& connection, pb::Scene scene) {
  return gather_blobs(std::move(scene),
                      [&](const std::string& digest) { return connection.download_blob(digest); });
}

Blobs gather_blobs(pb::Scene scene, const Source& source) {
  Blobs blobs;
  gather_all(scene, source, blobs);
  return blobs;
}

Blobs salvage_blobs(pb::Scene& scene, const Source& source, std::vector<std::string>& warnings) {
  Blobs blobs;
  for (int i = 0; i < scene.objects_size(); ++i) {
    for (const Path& lost : gather_paint(scene.objects(i), source, blobs)) {
      pb::Edit edit;
      edit.mutable_remove()->set_path(format_path(lost));
      warnings.push_back(fmt::format(
          "{}: this paint is damaged on the daemon's disk, and is left out", edit.remove().path()));
      apply_edit(scene, edit, warnings);
    }
  }
  gather_all(scene, source, blobs);
  return blobs;
}

Blobs salvage_blobs(pb::Scene& scene, Connection& connection, std::vector<std::string>& warnings) {
  return salvage_blobs(
      scene, [&](const std::string& digest) { return connection.download_blob(digest); }, warnings);
}

void compress_blobs(Blobs& blobs) {
  for (auto& [digest, blob] : blobs) {
    if (!std::exchange(blob.compressed, true)) blob.bytes = compress(blob.bytes);
  }
}

std::string contents_of(const std::string& digest, const Blob& blob) {
  return blob.compressed ? expand(digest, blob.bytes) : blob.bytes;
}

size_t expanded_size(std::string_view compressed) {
  const auto size = ZSTD_getFrameContentSize(compressed.data(), compressed.size());
  if (size == ZSTD_CONTENTSIZE_ERROR || size == ZSTD_CONTENTSIZE_UNKNOWN ||
      ZSTD_findFrameCompressedSize(compressed.data(), compressed.size()) != compressed.size()) {
    reject("the data is damaged: expected one whole zstd frame that states its size");
  }
  if (size > limits::blob_bytes) {
    fail(Code::exhausted, "the data expands past the limit of {} MiB",
         limits::blob_bytes / limits::mebibyte);
  }
  return size;
}

}  // namespace chiaro
