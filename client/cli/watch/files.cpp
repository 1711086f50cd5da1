#include "client/cli/watch/files.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <optional>
#include <thread>

#include "proto/base/file.h"

namespace chiaro::cli {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using State = FileStamp::State;

constexpr auto poll_period = 100ms;
// How long files must stay unchanged: normally, if they look unfinished, and if a program still has
// them open. The second also outlasts the two-second timestamps of some file systems.
constexpr Clock::duration short_quiet_time = 250ms;
constexpr Clock::duration long_quiet_time = 2500ms;
constexpr Clock::duration quiet_time_while_open = 60s;

std::chrono::nanoseconds duration_of(const timespec& time) {
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

FileStamp stamp_of(const fs::path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return {.state = State::missing};
  if (!S_ISREG(status.st_mode)) return {.state = State::present};
  // NFS answers `stat` from a cache for up to a minute, but asks its server on `open`.
  const FileHandle file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (file) ::fstat(file.get(), &status);
  return {State::present, status.st_ino, status.st_size, duration_of(status.st_mtim),
          duration_of(status.st_ctim)};
}

// One of `files` that a process has open for writing. It sees only the local processes that we may
// inspect.
std::optional<fs::path> open_for_writing(const std::vector<fs::path>& files) {
  std::error_code error;
  std::map<fs::path, fs::path> names;
  for (const fs::path& file : files) {
    const fs::path real = fs::canonical(file, error);
    if (!error) names[real] = file;
  }
  if (names.empty()) return {};
  const fs::directory_iterator end;
  for (fs::directory_iterator process("/proc", error); process != end; process.increment(error)) {
    for (fs::directory_iterator link(process->path() / "fd", error); link != end;
         link.increment(error)) {
      const auto name = names.find(fs::read_symlink(link->path(), error));
      struct stat status {};
      if (name != names.end() && ::lstat(link->path().c_str(), &status) == 0 &&
          (status.st_mode & S_IWUSR) != 0) {
        return name->second;
      }
    }
  }
  return {};
}

bool looks_unfinished(const FileStamp& now, const FileStamp& last) {
  if (last.state == State::unknown) return false;
  // Buffered writers pause at multiples of a block; a missing file's size of 0 is one too.
  return now.size % 4096 == 0 || now.size < last.size - last.size / 4 || now.modified % 1s == 0ns;
}

// Keeps polling to a small share of one core, however many files there are.
FileStamps restamped_after_a_pause(const FileStamps& stamps, Clock::duration& pause) {
  std::this_thread::sleep_for(pause);
  const auto start = Clock::now();
  FileStamps now = restamped(stamps);
  pause = std::clamp<Clock::duration>(20 * (Clock::now() - start), poll_period, 5s);
  return now;
}

}  // namespace

FileStamps restamped(const FileStamps& stamps) {
  FileStamps now = stamps;
  for (auto& [path, stamp] : now) stamp = stamp_of(path);
  return now;
}

FileStamps stamps_when_read(const std::vector<fs::path>& files, const FileStamps& before,
                            std::chrono::system_clock::time_point start) {
  FileStamps stamps;
  std::vector<fs::path> unexpected;
  for (const fs::path& file : files) {
    if (const auto known = before.find(file); known != before.end()) {
      stamps.insert(*known);
      continue;
    }
    const FileStamp stamp = stamp_of(file);
    stamps[file] =
        stamp.changed > (start - long_quiet_time).time_since_epoch() ? FileStamp() : stamp;
    unexpected.push_back(file);
  }
  if (const auto file = open_for_writing(unexpected)) stamps[*file] = FileStamp();
  return stamps;
}

void wait_for_change(const FileStamps& stamps, const std::function<bool()>& is_due) {
  Clock::duration pause{};
  while (!is_due() && restamped_after_a_pause(stamps, pause) == stamps) {
  }
}

FileStamps wait_until_stable(const FileStamps& last,
                             const std::function<void(const fs::path&)>& on_writer) {
  FileStamps seen = restamped(last);
  auto since = Clock::now();
  for (Clock::duration pause = poll_period;;) {
    if (FileStamps now = restamped_after_a_pause(seen, pause); now != seen) {
      seen = std::move(now);
      since = Clock::now();
    }
    Clock::duration rest = short_quiet_time;
    std::vector<fs::path> changed;
    for (const auto& [path, stamp] : seen) {
      if (stamp == last.at(path)) continue;
      changed.push_back(path);
      if (looks_unfinished(stamp, last.at(path))) rest = long_quiet_time;
    }
    const auto rested = Clock::now() - since;
    if (rested < rest) continue;
    const auto open = open_for_writing(changed);
    // The writer may have finished just now.
    if ((!open || rested > quiet_time_while_open) && restamped(seen) == seen) return seen;
    if (open && rested > long_quiet_time) on_writer(*open);
  }
}

}  // namespace chiaro::cli
