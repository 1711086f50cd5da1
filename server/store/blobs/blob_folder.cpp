#include "server/store/blobs/blob_folder.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fmt/format.h>
#include <cerrno>
#include <memory>
#include <vector>

#include "chiaro/v1/asset.pb.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "server/store/blobs/delta.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

using State = BlobFile::State;

fs::path parts_file(const fs::path& blob) { return blob.string() + ".needs"; }

// Reads a file in pieces. A bad sector counts as damage; any other failure is thrown, since it says
// nothing about the blob.
class BlobReader {
 public:
  explicit BlobReader(const fs::path& path)
      : path_(path), file_(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    struct stat status {};
    if (file_ ? ::fstat(file_.get(), &status) != 0 : errno != ENOENT) {
      fail_with_errno(path, "cannot read");
    }
    size_ = status.st_size;
  }

  bool exists() const { return static_cast<bool>(file_); }
  uint64_t size() const { return size_; }

  // Shorter than asked for at the end of the file, and at a bad sector.
  std::string next(size_t most = limits::blob_bytes) {
    std::string bytes(std::min<uint64_t>(most, size_ - offset_), '\0');
    size_t done = 0;
    while (done < bytes.size()) {
      const ssize_t count = ::read(file_.get(), bytes.data() + done, bytes.size() - done);
      if (count == 0 || (count < 0 && errno == EIO)) break;
      if (count < 0 && errno != EINTR) fail_with_errno(path_, "cannot read");
      done += std::max<ssize_t>(count, 0);
    }
    offset_ += done;
    bytes.resize(done);
    return bytes;
  }

 private:
  fs::path path_;
  FileHandle file_;
  uint64_t size_ = 0;
  uint64_t offset_ = 0;
};

// `start` is what has been read so far. Meshes and images are too large to hold just for this.
std::string digest_of_rest(std::string_view start, BlobReader& reader) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> hash(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  bool works = hash && EVP_DigestInit(hash.get(), EVP_sha256()) == 1;
  std::string buffer;
  for (auto piece = start; works && !piece.empty(); piece = buffer) {
    works = EVP_DigestUpdate(hash.get(), piece.data(), piece.size()) == 1;
    buffer = reader.next(limits::chunk_bytes);
  }
  std::array<unsigned char, 32> sum{};
  if (!works || EVP_DigestFinal(hash.get(), sum.data(), nullptr) != 1) {
    fail(Code::internal, "OpenSSL cannot compute SHA-256");
  }
  return fmt::format("{}{:02x}", digest_prefix, fmt::join(sum, ""));
}

// An `Asset` has one field, so its first byte is that field's tag.
bool can_have_parts(std::string_view start) {
  constexpr char model = v1::Asset::kModelFieldNumber << 3 | 2;
  constexpr char paint = v1::Asset::kOffsetsFieldNumber << 3 | 2;
  return start.starts_with(model) || start.starts_with(paint);
}

Digests parts_named_in(const std::string& bytes) {
  v1::Asset asset;
  Digests parts;
  if (!asset.ParseFromString(bytes)) return parts;
  find_digests(asset.offsets().model(), parts);
  for (const std::string& mesh : asset.model().meshes()) find_digests(mesh, parts);
  for (v1::Material material : asset.model().materials()) {
    // A name may look like a digest.
    material.clear_name();
    find_digests(material.SerializeAsString(), parts);
  }
  return parts;
}

BlobFile links_of(const fs::path& path, const BlobReader& reader, std::string_view start) {
  BlobFile file{.state = State::intact, .bytes = reader.size()};
  if (auto header = delta_header_of(start)) {
    file.base = std::move(header->base);
    file.version = header->version;
    if (!header->part.empty()) file.parts.insert(header->part);
  } else {
    find_digests(BlobReader(parts_file(path)).next(), file.parts);
  }
  return file;
}

}  // namespace

void find_digests(std::string_view bytes, Digests& digests) {
  for (size_t at = bytes.find(digest_prefix); at != std::string_view::npos;
       at = bytes.find(digest_prefix, at + 1)) {
    const std::string_view candidate = bytes.substr(at, digest_prefix.size() + 64);
    if (is_digest(candidate)) digests.emplace(candidate);
  }
}

fs::path BlobFolder::path_of(const std::string& digest) const {
  if (!is_digest(digest)) {
    reject("{} is not \"sha256:\" and 64 lower-case hex digits", in_quotes(one_line(digest)));
  }
  return path_ / digest.substr(digest_prefix.size());
}

Digests BlobFolder::list() const {
  Digests digests;
  if (!fs::exists(path_)) return digests;
  for (const auto& entry : fs::directory_iterator(path_)) {
    std::string digest = std::string(digest_prefix) + entry.path().filename().string();
    if (is_digest(digest)) digests.insert(std::move(digest));
  }
  return digests;
}

BlobFile BlobFolder::peek(const std::string& digest) const {
  const fs::path path = path_of(digest);
  BlobReader reader(path);
  return reader.exists() ? links_of(path, reader, reader.next(delta_header_bytes)) : BlobFile();
}

BlobFile BlobFolder::inspect(const std::string& digest) const {
  const fs::path path = path_of(digest);
  BlobReader reader(path);
  if (!reader.exists()) return {};
  std::string bytes = reader.next(delta_header_bytes);
  BlobFile file = links_of(path, reader, bytes);
  const bool is_delta = !file.base.empty();
  const bool has_parts = can_have_parts(bytes);
  if (is_delta || has_parts) bytes += reader.next();
  if (is_delta ? !is_intact_delta(bytes, digest) : digest_of_rest(bytes, reader) != digest) {
    // Its links cannot be trusted either.
    return {.state = State::damaged, .bytes = file.bytes};
  }
  if (has_parts) {
    Digests parts = parts_named_in(bytes);
    file.is_mislisted = parts != file.parts;
    file.parts = std::move(parts);
  }
  return file;
}

std::optional<BlobFault> BlobFolder::read(const std::string& digest, std::string& bytes) const {
  std::vector<std::string> deltas;
  Digests seen;
  for (std::string next = digest;;) {
    BlobReader reader(path_of(next));
    if (!reader.exists()) return BlobFault{next, State::missing};
    bytes = reader.next();
    const auto header = delta_header_of(bytes);
    const bool is_intact = header ? is_intact_delta(bytes, next) : digest_of(bytes) == next;
    if (!is_intact || !seen.insert(next).second) return BlobFault{next, State::damaged};
    if (!header) break;
    deltas.push_back(std::exchange(bytes, {}));
    next = header->base;
  }
  if (deltas.empty()) return std::nullopt;
  for (; !deltas.empty(); deltas.pop_back()) bytes = apply_delta(deltas.back(), bytes);
  if (digest_of(bytes) != digest) return BlobFault{digest, State::damaged};
  return std::nullopt;
}

void BlobFolder::write_parts(const std::string& digest, const Digests& parts, Sync sync) const {
  if (parts.empty()) return;
  write_file(parts_file(path_of(digest)), joined({parts.begin(), parts.end()}, "\n"), sync);
}

uint64_t BlobFolder::remove(const std::string& digest) const {
  const fs::path path = path_of(digest);
  std::error_code error;
  const uint64_t size = fs::file_size(path, error);
  if (error || !fs::remove(path, error)) return 0;
  fs::remove(parts_file(path), error);
  return size;
}

const BlobFile& BlobIndex::file(const std::string& digest) {
  if (const auto known = files_.find(digest); known != files_.end()) return known->second;
  if (on_read_) on_read_();
  BlobFile found = depth_ == Depth::peek ? folder_.peek(digest) : folder_.inspect(digest);
  return files_[digest] = std::move(found);
}

Digests BlobIndex::with_needs(const Digests& roots) {
  Digests all;
  for (std::vector<std::string> waiting(roots.begin(), roots.end()); !waiting.empty();) {
    const auto [digest, is_new] = all.insert(std::move(waiting.back()));
    waiting.pop_back();
    if (!is_new) continue;
    const BlobFile& found = file(*digest);
    waiting.insert(waiting.end(), found.parts.begin(), found.parts.end());
    if (!found.base.empty()) waiting.push_back(found.base);
  }
  return all;
}

bool BlobIndex::is_readable(const std::string& digest) {
  const BlobFile* link = &file(digest);
  // Files copied by hand from a backup could form a ring, which is longer than all that were seen.
  for (size_t steps = 0; link->is_intact() && steps <= files_.size(); ++steps) {
    if (link->base.empty()) return true;
    link = &file(link->base);
  }
  return false;
}

uint64_t BlobIndex::bytes_of(const Digests& digests) {
  uint64_t bytes = 0;
  for (const std::string& digest : digests) bytes += file(digest).bytes;
  return bytes;
}

void sync_path(const fs::path& path) {
  const FileHandle file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || ::fsync(file.get()) != 0) fail_with_errno(path, "cannot write");
}

}  // namespace chiaro::store
