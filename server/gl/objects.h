// Owners of GL objects. All of them need the context to be current.
#pragma once

#include <epoxy/gl.h>

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace chiaro::gl {

class Handle {
 public:
  using Deleter = void (*)(GLuint);

  Handle() = default;
  Handle(GLuint name, Deleter deleter) : name_(name), deleter_(deleter) {}
  Handle(Handle&& other) noexcept
      : name_(std::exchange(other.name_, 0)), deleter_(other.deleter_) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(name_, other.name_);
    std::swap(deleter_, other.deleter_);
    return *this;
  }
  ~Handle() {
    if (name_ != 0) deleter_(name_);
  }

  GLuint get() const { return name_; }

 private:
  GLuint name_ = 0;
  Deleter deleter_ = nullptr;
};

Handle make_buffer();
Handle make_texture(GLenum target);
Handle make_sampler();
Handle make_framebuffer();
Handle make_vertex_array();
Handle make_query(GLenum target);

// Replaces a buffer's storage, so that draws still reading the old one do not stall.
template <typename Element>
void refill(const Handle& buffer, std::span<const Element> elements) {
  glNamedBufferData(buffer.get(), static_cast<GLsizeiptr>(elements.size_bytes()), elements.data(),
                    GL_STREAM_DRAW);
}

class Fence {
 public:
  // Also hands that work to the device.
  static Fence after_queued_work();
  // Returns at once for a fence that was never set.
  void wait() const;

 private:
  std::unique_ptr<std::remove_pointer_t<GLsync>, void (*)(GLsync)> sync_{
      nullptr, [](GLsync old) { glDeleteSync(old); }};
};

struct TargetShape {
  GLenum format = 0;
  int width = 0;
  int height = 0;
  // 0 for a plain 2D texture.
  int layers = 0;

  size_t bytes() const;
  bool operator==(const TargetShape&) const = default;
};

// A texture to render into. Its content is undefined until it is cleared or drawn.
struct RenderTarget {
  TargetShape shape;
  Handle texture;
};

using Target = std::shared_ptr<const RenderTarget>;

// Hands out render targets, and reuses those that nobody holds any more.
class TargetPool {
 public:
  Target take(const TargetShape& shape);
  // Frees idle targets, oldest first, until they take no more than this.
  void trim(size_t idle_bytes);
  size_t bytes() const;

 private:
  // Most recently taken last.
  std::vector<Target> targets_;
};

}  // namespace chiaro::gl
