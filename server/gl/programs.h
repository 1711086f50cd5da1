#pragma once

#include <atomic>
#include <string>
#include <string_view>
#include <unordered_map>

#include "server/gl/objects.h"

namespace chiaro::gl {

// Compiles programs on first use, and keeps the most recently used.
//
// A stage's text has no #version line. `#include "lib/x.glsl"` brings in a file from shaders/,
// once. With CHIARO_DUMP_SHADERS set to a folder, each stage's full text is also written there.
class Programs {
 public:
  // Defines SOFTWARE in every stage, for shaders to take the way that is faster on a CPU.
  explicit Programs(bool software) : preamble_(software ? "#define SOFTWARE\n" : "") {}

  // Makes the program current.
  void use(const std::string& vertex, const std::string& fragment);
  // Safe to read from any thread.
  uint64_t compiled_count() const { return compiled_; }

 private:
  struct Entry {
    Handle program;
    uint64_t last_use = 0;
  };

  std::string preamble_;
  std::unordered_map<std::string, Entry> entries_;
  uint64_t uses_ = 0;
  std::atomic<uint64_t> compiled_ = 0;
};

// The text of a stage that is one file.
inline std::string stage_file(std::string_view name, const std::string& defines = {}) {
  return defines + "#include \"" + std::string(name) + "\"\n";
}

}  // namespace chiaro::gl
