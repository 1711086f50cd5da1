#include "server/store/blobs/blob_store.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "proto/base/digest.h"
#include "proto/base/limits.h"
#include "server/store/blobs/delta.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

// Reading a delta means applying all of its bases. So every so many versions, one skips back over
// them, at the cost of storing their changes a second time.
constexpr uint32_t versions_per_skip = 256;

[[noreturn]] void fail_for_damaged_blob(const std::string& digest) {
  fail(Code::precondition, "the daemon's copy of {} was damaged; upload it again", digest);
}

}  // namespace

void fail_for_missing_blob(const std::string& digest) {
  fail(Code::precondition, "the daemon does not have {}; upload it first", digest);
}

BlobStore::Hold::Hold(BlobStore& store, Digests digests)
    : store_(store), digests_(std::move(digests)) {
  if (digests_.empty()) return;
  const std::lock_guard lock(store_.mutex_);
  BlobIndex index(store_.folder_, BlobIndex::Depth::peek);
  const auto is_there = [&](const std::string& blob) { return index.file(blob).is_intact(); };
  const bool has_all = std::ranges::all_of(index.with_needs(digests_), is_there);
  for (const std::string& digest : digests_) {
    store_.touch(digest);
    if (!has_all && !std::ranges::all_of(index.with_needs({digest}), is_there)) {
      missing_.insert(digest);
    }
  }
  // Last, since no destructor would release them if the above threw.
  store_.held_.insert(digests_.begin(), digests_.end());
  if (store_.spared_) store_.spared_->insert(digests_.begin(), digests_.end());
}

BlobStore::Hold::~Hold() {
  if (digests_.empty()) return;
  const std::lock_guard lock(store_.mutex_);
  for (const std::string& digest : digests_) {
    store_.touch(digest);
    store_.held_.erase(store_.held_.find(digest));
  }
  store_.options_.on_release();
}

BlobStore::Upload::Upload(BlobStore& store)
    : store_(store),
      path_(store.incoming_ / random_id()),
      file_(::open(path_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666)) {
  if (!file_) fail_with_errno("the daemon's disk", "cannot store the upload");
}

BlobStore::Upload::~Upload() {
  ::unlink(path_.c_str());
  store_.quota_.blob_bytes -= size_;
}

void BlobStore::Upload::append(std::string_view bytes) {
  store_.quota_.check_room(bytes.size());
  store_.quota_.blob_bytes += bytes.size();
  size_ += bytes.size();
  while (!bytes.empty()) {
    const ssize_t written = ::write(file_.get(), bytes.data(), bytes.size());
    if (written > 0) bytes.remove_prefix(written);
    if (written < 0 && errno != EINTR) {
      fail_with_errno("the daemon's disk", "cannot store the upload");
    }
  }
}

std::string BlobStore::Upload::read() const { return read_file(path_, limits::blob_bytes); }

void BlobStore::Upload::keep(const std::string& digest, const std::vector<std::string>& needs) {
  const Sync sync = store_.options_.sync;
  Digests needed;
  std::ranges::copy_if(needs, std::inserter(needed, needed.end()), is_digest);
  const Hold hold_needed(store_, needed);
  if (!hold_needed.missing().empty()) fail_for_missing_blob(*hold_needed.missing().begin());
  const Hold hold(store_, {digest});

  store_.folder_.write_parts(digest, needed, sync);
  if (sync == Sync::to_disk && ::fsync(file_.get()) != 0) {
    fail_with_errno("the daemon's disk", "cannot store the upload");
  }
  store_.move_in(path_, digest);
  store_.quota_.blob_bytes -= std::exchange(size_, 0);
}

BlobStore::BlobStore(const fs::path& folder, DiskQuota& quota, Options options)
    : folder_(folder), incoming_(folder / "incoming"), quota_(quota), options_(std::move(options)) {
  fs::create_directories(incoming_);
  // What a killed daemon was in the middle of.
  for (const auto& entry : fs::directory_iterator(incoming_)) fs::remove(entry);
  for (const auto& entry : fs::directory_iterator(folder)) {
    const fs::path& path = entry.path();
    if (is_digest(std::string(digest_prefix) + path.filename().string())) {
      quota_.blob_bytes += entry.file_size();
    } else if (path.extension() == ".part" ||
               (path.extension() == ".needs" && !fs::exists(folder / path.stem()))) {
      fs::remove(path);
    }
  }
}

void BlobStore::move_in(const fs::path& file, const std::string& digest) {
  const fs::path target = folder_.path_of(digest);
  {
    const std::lock_guard lock(mutex_);
    const uint64_t size = fs::file_size(file);
    std::error_code absent;
    const uint64_t replaced = fs::file_size(target, absent);
    if (::rename(file.c_str(), target.c_str()) != 0) {
      fail_with_errno("the daemon's disk", "cannot store the upload");
    }
    quota_.blob_bytes += size;
    if (!absent) quota_.blob_bytes -= std::min<uint64_t>(replaced, quota_.blob_bytes);
  }
  if (options_.sync == Sync::to_disk) sync_path(folder_.path());
}

void BlobStore::replace_file(const std::string& digest, std::string_view file) {
  const fs::path path = incoming_ / random_id();
  write_file(path, file, options_.sync);
  move_in(path, digest);
}

void BlobStore::put_version(const std::string& digest, std::string_view bytes,
                            const std::string& part, std::string_view earlier) {
  DeltaHeader header{.base = digest_of(earlier), .part = is_digest(part) ? part : ""};
  const Hold hold(*this, {digest, header.base});
  const std::lock_guard lock(choosing_base_);
  // The files are read, not just looked for: new work must not rest on damage.
  BlobIndex index(folder_, BlobIndex::Depth::inspect);
  if (index.is_readable(digest)) return;
  if (!index.is_readable(header.base)) {
    Upload upload(*this);
    upload.append(bytes);
    return upload.keep(digest, {part});
  }
  header.version = index.file(header.base).version + 1;
  std::string skipped_to;
  if (header.version % versions_per_skip == 0) {
    while (index.file(header.base).version % versions_per_skip != 0) {
      header.base = index.file(header.base).base;
    }
    earlier = skipped_to = read(header.base);
  }
  const std::string file = make_delta(header, digest, bytes, earlier);
  quota_.check_room(file.size());
  replace_file(digest, file);
}

void BlobStore::touch(const std::string& digest) const {
  ::utimensat(AT_FDCWD, folder_.path_of(digest).c_str(), nullptr, 0);
}

bool BlobStore::is_wanted(const std::string& digest) {
  const std::lock_guard lock(mutex_);
  std::error_code gone;
  const auto wanted = fs::last_write_time(folder_.path_of(digest), gone);
  return held_.contains(digest) ||
         (!gone && wanted + options_.grace > fs::file_time_type::clock::now());
}

std::string BlobStore::read(const std::string& digest) {
  std::string bytes;
  std::optional<BlobFault> fault = folder_.read(digest, bytes);
  // A collection may have given it another base meanwhile, and removed the old one.
  if (fault && fault->digest != digest) fault = folder_.read(digest, bytes);
  if (!fault) return bytes;
  if (fault->state == BlobFile::State::missing) fail_for_missing_blob(digest);
  remove_if_damaged(fault->digest);
  fail_for_damaged_blob(digest);
}

void BlobStore::read_in_pieces(const std::string& digest,
                               const std::function<void(std::string_view)>& take) {
  const FileHandle file(::open(folder_.path_of(digest).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file && errno == ENOENT) fail_for_missing_blob(digest);
  std::string piece(limits::chunk_bytes, '\0');
  for (bool is_first = true;; is_first = false) {
    const ssize_t count = ::read(file.get(), piece.data(), piece.size());
    if (is_first && count > 0 && delta_header_of({piece.data(), static_cast<size_t>(count)})) break;
    if (is_first && remove_if_damaged(digest)) fail_for_damaged_blob(digest);
    if (count < 0) fail_with_errno(digest, "cannot read");
    if (count == 0) return;
    take({piece.data(), static_cast<size_t>(count)});
  }
  const std::string bytes = read(digest);
  for (size_t at = 0; at < bytes.size(); at += limits::chunk_bytes) {
    take(std::string_view(bytes).substr(at, limits::chunk_bytes));
  }
}

bool BlobStore::remove_if_damaged(const std::string& digest) {
  const auto inode = [&] {
    struct stat status {};
    return ::stat(folder_.path_of(digest).c_str(), &status) == 0 ? status.st_ino : 0;
  };
  const ino_t inspected = inode();
  if (folder_.inspect(digest).state != BlobFile::State::damaged) return false;
  const std::lock_guard lock(mutex_);
  // Unless a good copy has been uploaded meanwhile.
  if (inode() == inspected) {
    spdlog::error("{} was damaged on the disk, and has been removed", digest);
    remove(digest);
  }
  return true;
}

void BlobStore::remove(const std::string& digest) {
  const uint64_t size = folder_.remove(digest);
  quota_.blob_bytes -= std::min<uint64_t>(size, quota_.blob_bytes);
}

std::optional<std::chrono::milliseconds> BlobStore::collect(
    const std::function<Digests()>& find_used, const Digests& unwanted) {
  const Digests with_needs = BlobIndex(folder_, BlobIndex::Depth::peek).with_needs(unwanted);
  Digests used;
  // Sweeping first makes the room that rewriting takes.
  const auto next = sweep(find_used, with_needs, used);
  return rebase(used) ? sweep(find_used, with_needs, used) : next;
}

std::optional<std::chrono::milliseconds> BlobStore::sweep(const std::function<Digests()>& find_used,
                                                          const Digests& unwanted, Digests& used) {
  std::unique_lock lock(mutex_);
  spared_.emplace(held_.begin(), held_.end());
  lock.unlock();
  Digests unused;
  try {
    used = find_used();
    unused = folder_.list();
    for (const std::string& digest : BlobIndex(folder_, BlobIndex::Depth::peek).with_needs(used)) {
      unused.erase(digest);
    }
  } catch (...) {
    lock.lock();
    spared_.reset();
    throw;
  }

  lock.lock();
  Digests kept = std::exchange(spared_, std::nullopt).value_or(Digests());
  BlobIndex index(folder_, BlobIndex::Depth::peek);
  std::optional<std::chrono::milliseconds> next;
  const auto now = fs::file_time_type::clock::now();
  for (const std::string& digest : unused) {
    // A discarded stroke must not keep the history under it that is being freed.
    if (unwanted.contains(digest) || (!unwanted.empty() && !index.file(digest).base.empty()))
      continue;
    std::error_code gone;
    const auto wanted = fs::last_write_time(folder_.path_of(digest), gone);
    if (gone || wanted + options_.grace <= now) continue;
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(wanted + options_.grace - now);
    next = std::min(left, next.value_or(left));
    kept.insert(digest);
  }
  for (const std::string& digest : index.with_needs(kept)) unused.erase(digest);
  for (const std::string& digest : unused) remove(digest);
  collected_ += unused.size();
  if (!unused.empty()) spdlog::info("removed {} unused blobs", unused.size());
  return next;
}

bool BlobStore::rebase(const Digests& used) {
  BlobIndex peeked(folder_, BlobIndex::Depth::peek);
  bool changed = false;
  for (const std::string& digest : used) {
    if (peeked.file(digest).base.empty() || used.contains(peeked.file(digest).base)) continue;
    const std::lock_guard lock(choosing_base_);
    std::string bytes;
    if (folder_.read(digest, bytes)) continue;
    const BlobFile file = folder_.peek(digest);
    DeltaHeader header{file.base, file.parts.empty() ? "" : *file.parts.begin(), file.version};
    while (!header.base.empty() && !used.contains(header.base)) {
      header.base = folder_.peek(header.base).base;
    }
    if (header.base.empty()) folder_.write_parts(digest, file.parts, options_.sync);
    replace_file(
        digest, header.base.empty() ? bytes : make_delta(header, digest, bytes, read(header.base)));
    changed = true;
  }
  return changed;
}

}  // namespace chiaro::store
