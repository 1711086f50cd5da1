// How blobs lie in a folder, be it a daemon's or a backup's. It takes no locks.
//
// A file is named by its blob's digest, and holds the blob whole or as a delta (delta.h). The parts
// of a whole one are listed in DIGEST.needs, so that collection has no model to parse.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "proto/base/file.h"

namespace chiaro::store {

using Digests = std::set<std::string>;

// Adds whatever looks like a digest. It works on any serialised message, whichever fields later
// versions keep references in, and errs only toward keeping a blob.
void find_digests(std::string_view bytes, Digests& digests);

// One blob's own file, whatever state the blobs that it needs are in.
struct BlobFile {
  enum class State { missing, damaged, intact };

  State state = State::missing;
  uint64_t bytes = 0;
  // What its content refers to: a model's meshes and images, or paint's model.
  Digests parts;
  // For a delta, as in `DeltaHeader`.
  std::string base;
  uint32_t version = 0;
  // The blob is intact, but its .needs file does not list `parts`.
  bool is_mislisted = false;

  bool is_intact() const { return state == State::intact; }
};

// What keeps a blob from being read: its own file, or a base's.
struct BlobFault {
  std::string digest;
  BlobFile::State state;
};

class BlobFolder {
 public:
  explicit BlobFolder(std::filesystem::path path) : path_(std::move(path)) {}

  const std::filesystem::path& path() const { return path_; }
  // Throws for a malformed digest.
  std::filesystem::path path_of(const std::string& digest) const;
  Digests list() const;

  // Reads only the links to other blobs, and takes a file that is there to be intact.
  BlobFile peek(const std::string& digest) const;
  // Reads and checks all of the file.
  BlobFile inspect(const std::string& digest) const;
  // Sets `bytes` to the blob, checked against its digest, or says why it cannot.
  std::optional<BlobFault> read(const std::string& digest, std::string& bytes) const;

  void write_parts(const std::string& digest, const Digests& parts, Sync sync) const;
  // Returns the size of the file; 0 if there was none.
  uint64_t remove(const std::string& digest) const;

 private:
  std::filesystem::path path_;
};

// Looks at each of a folder's files once, however many scenes and deltas need it.
class BlobIndex {
 public:
  enum class Depth { peek, inspect };

  // `on_read` runs before each file is read, and may throw to cancel.
  BlobIndex(BlobFolder folder, Depth depth, std::function<void()> on_read = {})
      : folder_(std::move(folder)), depth_(depth), on_read_(std::move(on_read)) {}

  const BlobFile& file(const std::string& digest);
  // `roots`, their parts and bases, and so on.
  Digests with_needs(const Digests& roots);
  // Its file and those of its bases are intact.
  bool is_readable(const std::string& digest);
  uint64_t bytes_of(const Digests& digests);

  const std::map<std::string, BlobFile>& seen() const { return files_; }
  void forget(const std::string& digest) { files_.erase(digest); }

 private:
  BlobFolder folder_;
  Depth depth_;
  std::function<void()> on_read_;
  std::map<std::string, BlobFile> files_;
};

// Puts a file, or the names in a folder, on the disk.
void sync_path(const std::filesystem::path& path);

}  // namespace chiaro::store
