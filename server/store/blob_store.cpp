#include "server/store/blob_store.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "proto/base/digest.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

constexpr size_t digest_size = digest_prefix.size() + 64;

fs::path needs_file(const fs::path& blob) { return blob.string() + ".needs"; }

// Empty for a file that is not a blob.
std::string digest_of_file(const fs::path& path) {
  std::string digest = std::string(digest_prefix) + path.filename().string();
  return is_digest(digest) ? digest : "";
}

}  // namespace

void find_digests(std::string_view bytes, Digests& digests) {
  for (size_t at = bytes.find(digest_prefix); at != std::string_view::npos;
       at = bytes.find(digest_prefix, at + 1)) {
    const std::string_view candidate = bytes.substr(at, digest_size);
    if (is_digest(candidate)) digests.emplace(candidate);
  }
}

void fail_for_missing_blob(const std::string& digest) {
  fail(Code::precondition, "the daemon does not have {}; upload it first", digest);
}

BlobStore::Hold::Hold(BlobStore& store, Digests digests)
    : store_(store), digests_(std::move(digests)) {
  if (digests_.empty()) return;
  const std::lock_guard lock(store_.mutex_);
  for (const std::string& digest : digests_) {
    const auto is_there = [&](const std::string& blob) { return store_.touch(blob); };
    if (!is_there(digest) || !std::ranges::all_of(store_.needs_of(digest), is_there)) {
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
  const auto check = [](bool done) {
    if (!done) fail_with_errno("the daemon's disk", "cannot store the upload");
  };
  const Sync sync = store_.options_.sync;
  Digests needed;
  std::ranges::copy_if(needs, std::inserter(needed, needed.end()), is_digest);
  const Hold hold_needed(store_, needed);
  if (!hold_needed.missing().empty()) fail_for_missing_blob(*hold_needed.missing().begin());
  const Hold hold(store_, {digest});

  const fs::path target = store_.path_of(digest);
  if (!needed.empty()) {
    write_file(needs_file(target), joined({needed.begin(), needed.end()}, "\n"), sync);
  }
  check(sync == Sync::no || ::fsync(file_.get()) == 0);
  {
    const std::lock_guard lock(store_.mutex_);
    std::error_code absent;
    const uint64_t replaced = fs::file_size(target, absent);
    check(::rename(path_.c_str(), target.c_str()) == 0);
    if (!absent) store_.quota_.blob_bytes -= replaced;
    size_ = 0;
  }
  if (sync == Sync::no) return;
  const FileHandle folder(::open(store_.folder_.c_str(), O_RDONLY | O_CLOEXEC));
  check(folder && ::fsync(folder.get()) == 0);
}

BlobStore::BlobStore(const fs::path& folder, DiskQuota& quota, Options options)
    : folder_(folder), incoming_(folder / "incoming"), quota_(quota), options_(std::move(options)) {
  fs::create_directories(incoming_);
  // What a killed daemon was in the middle of.
  for (const auto& entry : fs::directory_iterator(incoming_)) fs::remove(entry);
  for (const auto& entry : fs::directory_iterator(folder_)) {
    const fs::path& path = entry.path();
    if (!digest_of_file(path).empty()) {
      quota_.blob_bytes += entry.file_size();
    } else if (path.extension() == ".part" ||
               (path.extension() == ".needs" && !fs::exists(folder_ / path.stem()))) {
      fs::remove(path);
    }
  }
}

fs::path BlobStore::path_of(const std::string& digest) const {
  if (!is_digest(digest)) {
    reject("{} is not \"sha256:\" and 64 lower-case hex digits", in_quotes(one_line(digest)));
  }
  return folder_ / digest.substr(digest_prefix.size());
}

std::vector<std::string> BlobStore::needs_of(const std::string& digest) const {
  Digests seen;
  std::vector<std::string> needs{digest};
  for (size_t i = 0; i < needs.size(); ++i) {
    const fs::path file = needs_file(path_of(needs[i]));
    if (::access(file.c_str(), F_OK) != 0) continue;
    Digests listed;
    find_digests(read_file(file, limits::blob_bytes), listed);
    for (const std::string& need : listed) {
      if (seen.insert(need).second) needs.push_back(need);
    }
  }
  return {seen.begin(), seen.end()};
}

bool BlobStore::touch(const std::string& digest) const {
  const fs::path path = path_of(digest);
  return ::utimensat(AT_FDCWD, path.c_str(), nullptr, 0) == 0 || ::access(path.c_str(), F_OK) == 0;
}

FileHandle BlobStore::open(const std::string& digest) const {
  FileHandle file(::open(path_of(digest).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file && errno != ENOENT) fail_with_errno(digest, "cannot read");
  return file;
}

std::string BlobStore::read(const std::string& digest) {
  if (!open(digest)) fail_for_missing_blob(digest);
  std::string bytes = read_file(path_of(digest), limits::blob_bytes);
  if (digest_of(bytes) == digest) return bytes;
  // Once it is gone, the next push sends a good copy.
  spdlog::error("{} was damaged on the disk, and has been removed", digest);
  const std::lock_guard lock(mutex_);
  remove(digest);
  fail(Code::precondition, "the daemon's copy of {} was damaged; upload it again", digest);
}

void BlobStore::remove(const std::string& digest) {
  const fs::path path = path_of(digest);
  std::error_code error;
  const uint64_t size = fs::file_size(path, error);
  if (error || !fs::remove(path, error)) return;
  fs::remove(needs_file(path), error);
  quota_.blob_bytes -= std::min<uint64_t>(size, quota_.blob_bytes);
}

std::optional<std::chrono::milliseconds> BlobStore::collect(
    const std::function<Digests()>& find_used) {
  const std::lock_guard one_at_a_time(collecting_);
  std::unique_lock lock(mutex_);
  Digests& kept = spared_.emplace(held_.begin(), held_.end());
  lock.unlock();
  Digests used = find_used();
  std::map<std::string, fs::file_time_type> unused;
  for (const auto& entry : fs::directory_iterator(folder_)) {
    const std::string digest = digest_of_file(entry.path());
    if (!digest.empty() && !used.contains(digest)) unused[digest] = entry.last_write_time();
  }
  const auto spare_with_needs = [&](const std::string& digest) {
    unused.erase(digest);
    for (const std::string& need : needs_of(digest)) unused.erase(need);
  };
  std::ranges::for_each(used, spare_with_needs);

  lock.lock();
  std::optional<std::chrono::milliseconds> next;
  const auto now = fs::file_time_type::clock::now();
  for (const auto& [digest, wanted] : unused) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(wanted + options_.grace - now);
    if (left.count() <= 0) continue;
    next = std::min(left, next.value_or(left));
    kept.insert(digest);
  }
  std::ranges::for_each(kept, spare_with_needs);
  spared_.reset();
  for (const auto& entry : unused) remove(entry.first);
  collected_ += unused.size();
  if (!unused.empty()) spdlog::info("removed {} unused blobs", unused.size());
  return next;
}

}  // namespace chiaro::store
