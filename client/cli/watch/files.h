// Detects saves by polling each file, which unlike inotify also works in network folders.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <vector>

namespace chiaro::cli {

// A file's identity and times. It changes after any write, and when another file takes the name.
struct FileStamp {
  // `unknown` equals no file's stamp.
  enum class State { unknown, missing, present };

  State state = State::unknown;
  uint64_t inode = 0;
  int64_t size = 0;
  std::chrono::nanoseconds modified{};
  std::chrono::nanoseconds changed{};

  bool operator==(const FileStamp&) const = default;
};

using FileStamps = std::map<std::filesystem::path, FileStamp>;

// Fresh stamps of the same files.
FileStamps restamped(const FileStamps& stamps);

// The files' stamps at `start`, when reading began; `before` was taken just ahead of that. A file
// that is not in `before`, and may have changed since, is `unknown`.
FileStamps stamps_when_read(const std::vector<std::filesystem::path>& files,
                            const FileStamps& before, std::chrono::system_clock::time_point start);

// Returns when a file differs from its stamp, or when `is_due` says so.
void wait_for_change(const FileStamps& stamps, const std::function<bool()>& is_due);

// Waits until the files that differ from `last` seem completely written. Calls `on_writer` for a
// file that another program keeps open for long.
FileStamps wait_until_stable(const FileStamps& last,
                             const std::function<void(const std::filesystem::path&)>& on_writer);

}  // namespace chiaro::cli
