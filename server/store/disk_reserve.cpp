#include "server/store/disk_reserve.h"

#include <fcntl.h>
#include <unistd.h>

namespace chiaro::store {

DiskSpace disk_space(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(folder, error);
  return error ? DiskSpace() : DiskSpace{space.capacity, space.available};
}

DiskReserve::DiskReserve(const std::filesystem::path& folder, uint64_t most_bytes, DiskQuota& quota)
    : folder_(folder), bytes_(std::min(most_bytes, disk_space(folder).size / 8)), quota_(quota) {
  if (bytes_ == 0) return;
  file_ = FileHandle(::open((folder / "reserve").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  refill();
}

void DiskReserve::refill() {
  for (auto bytes = static_cast<off_t>(bytes_); file_ && bytes >= 4096; bytes -= bytes / 8) {
    if (::posix_fallocate(file_.get(), 0, bytes) != ENOSPC) break;
  }
  quota_.is_reserved = false;
}

void DiskReserve::lend_to(const std::function<void()>& work) {
  const std::lock_guard lock(mutex_);
  // Or an upload that is being retried would take the room first.
  quota_.is_reserved = disk_space(folder_).free < bytes_;
  if (file_ && ::ftruncate(file_.get(), 0) != 0) quota_.is_reserved = false;
  try {
    work();
  } catch (...) {
    refill();
    throw;
  }
  refill();
}

}  // namespace chiaro::store
