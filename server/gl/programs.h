#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "server/gl/objects.h"

namespace chiaro::gl {

// Linked programs on their way from one context to another. Safe to use from any thread.
class BinaryCache {
 public:
  struct Binary {
    GLenum format = 0;
    std::vector<char> bytes;
  };

  // Whether the current context's driver can give a program as a binary.
  static bool is_supported();
  void put(const std::string& key, Binary binary);
  std::optional<Binary> take(const std::string& key);

 private:
  std::mutex mutex_;
  std::unordered_map<std::string, Binary> binaries_;
};

struct ProgramOptions {
  // Defines SOFTWARE in every stage, for shaders to take the way that is faster on a CPU.
  bool software = false;
  BinaryCache& binaries;
  // Puts what it compiles into `binaries`, rather than looking there first.
  bool compiles_ahead = false;
};

// Compiles programs on first use, and keeps the most recently used.
//
// A stage's text has no #version line. `#include "lib/x.glsl"` brings in a file from shaders/,
// once. With CHIARO_DUMP_SHADERS set to a folder, each stage's full text is also written there.
// With CHIARO_GPU_SHADERS set, a software renderer runs the text that a GPU would get.
class Programs {
 public:
  explicit Programs(const ProgramOptions& options) : options_(options) {}

  // Makes the program current. `hash` is any hash of its two stages.
  void use(uint64_t hash, const std::string& vertex, const std::string& fragment);
  void begin_sample() { ++sample_; }
  // Safe to read from any thread.
  uint64_t compiled_count() const { return compiled_; }

 private:
  struct Entry {
    std::string vertex;
    std::string fragment;
    Handle program;
    uint64_t last_sample = 0;
  };

  void make_room();
  Handle make(const std::string& vertex, const std::string& fragment);

  ProgramOptions options_;
  std::unordered_multimap<uint64_t, Entry> entries_;
  uint64_t sample_ = 0;
  std::atomic<uint64_t> compiled_ = 0;
};

}  // namespace chiaro::gl
