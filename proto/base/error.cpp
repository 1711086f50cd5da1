#include "proto/base/error.h"

#include "proto/base/text.h"

namespace chiaro {

// Status messages share 8 KiB of gRPC metadata, where a non-ASCII byte takes three.
Error::Error(Code code, const std::string& reason, const std::string& path, int line)
    : code_(code),
      reason_(one_line(reason, 1200)),
      path_(one_line(path, 600)),
      text_(path_.empty() ? reason_ : path_ + ": " + reason_),
      line_(line) {}

Error Error::inside(const std::string& parent, int parent_line) const {
  const bool needs_dot = !parent.empty() && !path_.empty() && path_.front() != '[';
  return {code_, reason_, parent + (needs_dot ? "." : "") + path_,
          line_ != 0 ? line_ : parent_line};
}

Error Error::in_file(const std::string& file, int fallback_line) const {
  const int line = line_ != 0 ? line_ : fallback_line;
  return {code_, line != 0 ? fmt::format("{}:{}: {}", file, line, text_)
                           : fmt::format("{}: {}", file, text_)};
}

}  // namespace chiaro
