// Notices saves by asking each file, which unlike inotify also works in network folders.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <vector>

namespace chiaro::cli {

// Differs after any write, and after another file has taken the name.
struct Stamp {
  // `unknown` equals no file's stamp.
  enum class State { unknown, missing, present };

  State state = State::unknown;
  uint64_t inode = 0;
  int64_t size = 0;
  std::chrono::nanoseconds modified{};
  std::chrono::nanoseconds changed{};

  bool operator==(const Stamp&) const = default;
};

using Stamps = std::map<std::filesystem::path, Stamp>;

// The same files as they are now.
Stamps restamped(const Stamps& stamps);

// The files as they were when reading began at `start`, with `before` taken just ahead of that. A
// file that was not expected, and may have changed since, is `unknown`.
Stamps stamps_when_read(const std::vector<std::filesystem::path>& files, const Stamps& before,
                        std::chrono::system_clock::time_point start);

// Returns when a file differs from its stamp, or when `is_due` says so.
void wait_for_change(const Stamps& stamps, const std::function<bool()>& is_due);

// Waits until the files that differ from `last` seem to be written to their end. `on_writer` hears
// of one that another program keeps open for long.
Stamps wait_until_settled(const Stamps& last,
                          const std::function<void(const std::filesystem::path&)>& on_writer);

}  // namespace chiaro::cli
