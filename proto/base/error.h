#pragma once

#include <fmt/core.h>

#include <exception>
#include <string>
#include <utility>

namespace chiaro {

// Numbered as gRPC's status codes.
enum class Code {
  cancelled = 1,
  unknown = 2,
  invalid = 3,
  timed_out = 4,
  not_found = 5,
  exists = 6,
  denied = 7,
  exhausted = 8,
  precondition = 9,
  conflict = 10,
  internal = 13,
  unavailable = 14,
  unauthenticated = 16,
};

// A failure to report to the user. `what()` is one line: "PATH: REASON", or the reason alone.
class Error : public std::exception {
 public:
  Error(Code code, const std::string& reason, const std::string& path = {}, int line = 0);

  const char* what() const noexcept override { return text_.c_str(); }
  Code code() const { return code_; }
  const std::string& reason() const { return reason_; }
  const std::string& path() const { return path_; }
  // In the file being read, from 1; 0 if unknown.
  int line() const { return line_; }

  // The same error as seen from the value that holds the faulty one.
  Error inside(const std::string& parent, int parent_line = 0) const;
  // The same error with "FILE:LINE: " in front.
  Error in_file(const std::string& file, int fallback_line = 0) const;

 private:
  Code code_;
  std::string reason_;
  std::string path_;
  std::string text_;
  int line_;
};

template <typename... Args>
[[noreturn]] void fail(Code code, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(code, fmt::format(format, std::forward<Args>(args)...));
}

// Refuses bad input.
template <typename... Args>
[[noreturn]] void reject(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(Code::invalid, fmt::format(format, std::forward<Args>(args)...));
}

// Runs `work`, and names `path` in any error from it.
template <typename Work>
decltype(auto) at_path(const std::string& path, Work&& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw error.inside(path);
  }
}

}  // namespace chiaro
