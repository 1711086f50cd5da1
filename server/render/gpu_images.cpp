#include "server/render/gpu_images.h"

#include <fmt/core.h>

#include <bit>

#include "server/gl/context.h"

namespace chiaro::render {
namespace {

using frame::ImageUse;
using frame::Wrap;

GLint gl_wrap(Wrap wrap) {
  if (wrap == Wrap::clamp) return GL_CLAMP_TO_EDGE;
  return wrap == Wrap::mirror ? GL_MIRRORED_REPEAT : GL_REPEAT;
}

// In 16 bits, so that faint pixels keep their colour.
std::vector<uint16_t> premultiplied(const std::vector<uint8_t>& pixels) {
  std::vector<uint16_t> result(pixels.size());
  for (size_t i = 0; i < pixels.size(); ++i) {
    const int factor = i % 4 == 3 ? 255 : pixels[i | 3];
    result[i] = static_cast<uint16_t>((pixels[i] * factor * 257 + 127) / 255);
  }
  return result;
}

}  // namespace

GLuint GpuImages::cached(const std::string& key, const std::shared_ptr<const void>& source,
                         const std::function<Entry()>& upload) {
  auto found = entries_.find(key);
  if (found == entries_.end()) {
    Entry entry = upload();
    gl::Context::check_errors();
    bytes_ += entry.bytes;
    found = entries_.emplace(key, std::move(entry)).first;
  }
  found->second.last_sample = sample_;
  if (source) found->second.source = source;
  return found->second.texture.get();
}

void GpuImages::bind_bytes(int unit, const std::shared_ptr<const void>& source,
                           std::span<const std::byte> bytes, GLenum format) {
  // The entry's weak pointer keeps the address from being used again.
  const GLuint texture = cached(fmt::format("table {}", source.get()), source, [&] {
    Entry entry{gl::make_texture(GL_TEXTURE_BUFFER), bytes.size(), gl::make_buffer()};
    gl::refill(entry.buffer, bytes);
    glTextureBuffer(entry.texture.get(), format, entry.buffer.get());
    return entry;
  });
  glBindTextureUnit(unit, texture);
  glBindSampler(unit, 0);
}

void GpuImages::bind(int unit, const ImageUse& use) {
  const Image& image = use.image->image;
  const bool weighted = use.form == ImageUse::Form::premultiplied && !use.image->opaque;
  const bool srgb = use.form == ImageUse::Form::srgb;
  const GLenum format = weighted ? GL_RGBA16 : srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8;
  const GLuint texture = cached(fmt::format("{} {}", use.image->reference, format), use.image, [&] {
    Entry entry{gl::make_texture(GL_TEXTURE_2D), image.pixels.size() * (weighted ? 8 : 4) / 3};
    const auto width = static_cast<GLsizei>(image.width);
    const auto height = static_cast<GLsizei>(image.height);
    const auto levels = static_cast<GLsizei>(std::bit_width(std::max(image.width, image.height)));
    glTextureStorage2D(entry.texture.get(), levels, format, width, height);
    if (weighted) {
      glTextureSubImage2D(entry.texture.get(), 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_SHORT,
                          premultiplied(image.pixels).data());
    } else {
      glTextureSubImage2D(entry.texture.get(), 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE,
                          image.pixels.data());
    }
    glGenerateTextureMipmap(entry.texture.get());
    return entry;
  });

  gl::Handle& sampler = samplers_[{gl_wrap(use.wrap_u), gl_wrap(use.wrap_v), use.nearest ? 1 : 0}];
  if (sampler.get() == 0) {
    sampler = gl::make_sampler();
    glSamplerParameteri(sampler.get(), GL_TEXTURE_WRAP_S, gl_wrap(use.wrap_u));
    glSamplerParameteri(sampler.get(), GL_TEXTURE_WRAP_T, gl_wrap(use.wrap_v));
    glSamplerParameteri(sampler.get(), GL_TEXTURE_MAG_FILTER, use.nearest ? GL_NEAREST : GL_LINEAR);
    glSamplerParameteri(sampler.get(), GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  }
  glBindTextureUnit(unit, texture);
  glBindSampler(unit, sampler.get());
}

void GpuImages::begin_sample() {
  std::erase_if(entries_, [&](const auto& entry) {
    if (!entry.second.source.expired()) return false;
    bytes_ -= entry.second.bytes;
    return true;
  });
  ++sample_;
}

size_t GpuImages::evict(size_t budget) {
  if (bytes_ <= budget) return 0;
  std::vector<decltype(entries_)::iterator> idle;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->second.last_sample != sample_) idle.push_back(entry);
  }
  std::ranges::sort(idle, {}, [](const auto& entry) { return entry->second.last_sample; });
  size_t count = 0;
  for (; count < idle.size() && bytes_ > budget; ++count) {
    bytes_ -= idle[count]->second.bytes;
    entries_.erase(idle[count]);
  }
  return count;
}

}  // namespace chiaro::render
