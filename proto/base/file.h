#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace chiaro {

// Owns a file descriptor.
class FileHandle {
 public:
  explicit FileHandle(int descriptor = -1) : descriptor_(descriptor) {}
  FileHandle(FileHandle&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  FileHandle& operator=(FileHandle&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~FileHandle();

  int get() const { return descriptor_; }
  explicit operator bool() const { return descriptor_ >= 0; }

 private:
  int descriptor_;
};

// Throws "PATH: ACTION: what errno says".
[[noreturn]] void fail_with_errno(const std::filesystem::path& path, std::string_view action);

// Reads a regular file. Errors name it.
std::string read_file(const std::filesystem::path& path, size_t max_bytes);

enum class Sync { no, to_disk };

// Readers see the old file or all of the new one, even if the process is killed.
void write_file(const std::filesystem::path& path, std::string_view bytes, Sync sync = Sync::no);

// Fails now for whatever reason `write_file` would, as far as that can be known.
void check_writable(const std::filesystem::path& path);

// Takes an exclusive lock on a file, creating it. Empty if another process holds the lock.
FileHandle try_lock(const std::filesystem::path& path);

// A private folder that is removed with everything in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace chiaro
