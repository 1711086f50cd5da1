#pragma once

#include <map>
#include <unordered_map>

#include "server/frame/pass.h"
#include "server/gl/objects.h"

namespace chiaro::render {

// Images and tables on the GPU. Each is uploaded when a draw first needs it.
class GpuImages {
 public:
  void bind(int unit, const frame::ImageUse& use);
  void bind(int unit, const frame::Table& table) { bind_texels(unit, table, GL_R32UI); }
  void bind(int unit, const frame::Values& values) { bind_texels(unit, values, GL_RGBA32F); }

  // Frees what no frame can ask for again. What is used from now on is safe from `evict`.
  void begin_sample();
  // Frees what was used longest ago, down to `budget`. Returns how many went.
  size_t evict(size_t budget);

  size_t bytes() const { return bytes_; }

 private:
  struct Entry {
    gl::Handle texture;
    size_t bytes = 0;
    // For a table.
    gl::Handle buffer;
    uint64_t last_sample = 0;
    // Once its source has gone, nothing can ask for it again.
    std::weak_ptr<const void> source;
  };

  GLuint cached(const std::string& key, const std::shared_ptr<const void>& source,
                const std::function<Entry()>& upload);
  template <typename Texel>
  void bind_texels(int unit, const std::shared_ptr<const std::vector<Texel>>& texels,
                   GLenum format) {
    bind_bytes(unit, texels, std::as_bytes(std::span(*texels)), format);
  }
  void bind_bytes(int unit, const std::shared_ptr<const void>& source,
                  std::span<const std::byte> bytes, GLenum format);

  std::map<std::array<int, 3>, gl::Handle> samplers_;
  std::unordered_map<std::string, Entry> entries_;
  size_t bytes_ = 0;
  uint64_t sample_ = 0;
};

}  // namespace chiaro::render
