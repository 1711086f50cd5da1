#include "server/service/access/file_watch.h"

#include <utility>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"

namespace chiaro::service {

FileWatch::FileWatch(std::vector<std::string> files)
    : files_(std::move(files)), reported_(fingerprint()), last_seen_(reported_) {}

bool FileWatch::has_changed() {
  const std::string now = fingerprint();
  return std::exchange(last_seen_, now) == now && std::exchange(reported_, now) != now;
}

std::string FileWatch::fingerprint() const {
  std::string all;
  for (const std::string& file : files_) {
    if (file.empty()) continue;
    try {
      all += digest_of(read_file(file, limits::mebibyte));
    } catch (const Error& error) {
      all += error.what();
    }
  }
  return all;
}

}  // namespace chiaro::service
