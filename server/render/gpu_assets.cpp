#include "server/render/gpu_assets.h"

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

std::vector<glm::vec4> gathered(const geometry::Mesh& mesh, const std::vector<std::string>& names) {
  std::vector<glm::vec4> values(mesh.positions().size(), glm::vec4(0));
  for (int slot = 0; slot < std::ssize(names); ++slot) {
    const auto found = mesh.layout().attributes.find(names[slot]);
    if (found == mesh.layout().attributes.end()) continue;
    for (size_t i = 0; i < found->second.size(); ++i) values[i][slot] = found->second[i];
  }
  return values;
}

}  // namespace

GpuAssets::GpuAssets()
    : vertex_array_(gl::make_vertex_array()), empty_array_(gl::make_vertex_array()) {}

GLuint GpuAssets::cached(const std::string& key, const std::shared_ptr<const void>& source,
                         const std::function<Entry()>& upload) {
  auto found = entries_.find(key);
  if (found == entries_.end()) {
    Entry entry = upload();
    gl::Context::check_errors();
    bytes_ += entry.bytes;
    found = entries_.emplace(key, std::move(entry)).first;
  }
  found->second.last_step = step_;
  if (source) found->second.source = source;
  return found->second.handle.get();
}

template <typename Make>
GLuint GpuAssets::buffer(const Draw& draw, const geometry::Mesh& mesh, std::string_view name,
                         Make make) {
  const auto owner = &mesh == draw.mesh.get() ? draw.mesh : draw.mesh->shared_rest();
  return cached(fmt::format("{} {}", mesh.id(), name), owner, [&] {
    const auto& elements = make();
    Entry entry{gl::make_buffer(), elements.size() * sizeof(elements[0])};
    glNamedBufferStorage(entry.handle.get(), static_cast<GLsizeiptr>(entry.bytes), elements.data(),
                         0);
    return entry;
  });
}

GLuint GpuAssets::positions(const Draw& draw, const geometry::Mesh& mesh) {
  return buffer(draw, mesh, "positions", [&] {
    ++uploads_;
    std::vector<glm::vec3> centred = mesh.positions();
    const glm::dvec3 centre = mesh.bounds().centre();
    for (glm::vec3& point : centred) point = glm::dvec3(point) - centre;
    return centred;
  });
}

void GpuAssets::feed(Input input, GLuint buffer, int components, int stride, int offset) {
  const GLuint array = vertex_array_.get();
  glVertexArrayVertexBuffer(array, input, buffer, offset, stride);
  glVertexArrayAttribFormat(array, input, components, GL_FLOAT, GL_FALSE, 0);
  glEnableVertexArrayAttrib(array, input);
}

template <typename Element>
void GpuAssets::feed(Input input, const Draw& draw, const geometry::Mesh& mesh,
                     std::string_view name, const std::vector<Element>& elements) {
  if (elements.empty()) return;
  feed(input,
       buffer(
           draw, mesh, name, [&]() -> const auto& { return elements; }),
       Element::length(), sizeof(Element));
}

void GpuAssets::feed_uvs(Input input, const Draw& draw, size_t set) {
  const auto& sets = draw.mesh->layout().uvs;
  if (set < sets.size()) feed(input, draw, draw.mesh->rest(), fmt::format("uv{}", set), sets[set]);
}

void GpuAssets::bind_mesh(const Draw& draw, frame::Channels channels) {
  using enum frame::vertex::Input;
  const geometry::Mesh& mesh = *draw.mesh;
  const geometry::Mesh& rest = mesh.rest();
  glBindVertexArray(vertex_array_.get());
  // An input with no array reads a constant. A buffer left attached would outlive its eviction.
  glVertexArrayVertexBuffers(vertex_array_.get(), 0, input_count, nullptr, nullptr, nullptr);
  for (GLuint input = tangent; input < input_count; ++input) {
    glDisableVertexArrayAttrib(vertex_array_.get(), input);
    const float plain = input == color ? 1 : 0;
    glVertexAttrib4f(input, plain, plain, plain, plain);
  }
  glVertexArrayElementBuffer(
      vertex_array_.get(),
      buffer(
          draw, rest, "triangles", [&]() -> const auto& { return rest.layout().triangles; }));
  feed(position, positions(draw, mesh), 3, sizeof(glm::vec3));
  feed(normal, draw, mesh, "normals", mesh.normals());
  feed(color, draw, rest, "colors", rest.layout().colors);
  if (draw.base_map) feed_uvs(base_uv, draw, draw.base_map->uv_set);
  if (draw.normal_map) feed_uvs(normal_uv, draw, draw.normal_map->uv_set);
  if ((channels & frame::channel::uvs) != 0) feed_uvs(uv, draw, draw.uv_set);
  if ((channels & frame::channel::rest) != 0) {
    feed(rest_position, positions(draw, rest), 3, sizeof(glm::vec3));
    feed(rest_normal, draw, rest, "normals", rest.normals());
  }
  if ((draw.derived & frame::channel::tangents) != 0) {
    feed(tangent, draw, mesh, fmt::format("tangents{}", draw.tangent_set()),
         mesh.tangents(draw.tangent_set()));
  }
  if ((draw.derived & frame::channel::curvatures) != 0)
    feed(curvatures, draw, mesh, "curvatures", mesh.curvatures());
  if ((draw.derived & frame::channel::smoothed) != 0) {
    const GLuint normals = buffer(
        draw, mesh, "smoothed", [&]() -> const auto& { return mesh.smoothed_normals(); });
    for (int i = 0; i < geometry::smoothing_scales; ++i) {
      feed(static_cast<Input>(smoothed + i), normals, 3, sizeof(geometry::SmoothedNormals),
           i * static_cast<int>(sizeof(glm::vec3)));
    }
  }
  if (!draw.attributes.empty()) {
    std::string name = "attributes";
    for (const std::string& attribute : draw.attributes) name += '\0' + attribute;
    feed(attributes, buffer(draw, rest, name, [&] { return gathered(rest, draw.attributes); }), 4,
         sizeof(glm::vec4));
  }
}

void GpuAssets::bind_table(int unit, const frame::Table& table) {
  // The entry's weak pointer keeps the address from being used again.
  const std::string key = fmt::format("table {}", static_cast<const void*>(table.get()));
  const GLuint words = cached(key, table, [&] {
    Entry entry{gl::make_buffer(), table->size() * sizeof(uint32_t)};
    gl::refill(entry.handle, std::span(*table));
    return entry;
  });
  const GLuint texture =
      cached(key + " texture", table, [] { return Entry{gl::make_texture(GL_TEXTURE_BUFFER)}; });
  glTextureBuffer(texture, GL_R32UI, words);
  glBindTextureUnit(unit, texture);
  glBindSampler(unit, 0);
}

void GpuAssets::bind_image(int unit, const ImageUse& use) {
  const Image& image = use.image->image;
  const bool weighted = use.form == ImageUse::Form::premultiplied && !use.image->opaque;
  const bool srgb = use.form == ImageUse::Form::srgb;
  const GLenum format = weighted ? GL_RGBA16 : srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8;
  const GLuint texture = cached(fmt::format("{} {}", use.image->reference, format), use.image, [&] {
    Entry entry{gl::make_texture(GL_TEXTURE_2D), image.pixels.size() * (weighted ? 8 : 4) / 3};
    const auto width = static_cast<GLsizei>(image.width);
    const auto height = static_cast<GLsizei>(image.height);
    const auto levels = static_cast<GLsizei>(std::bit_width(std::max(image.width, image.height)));
    glTextureStorage2D(entry.handle.get(), levels, format, width, height);
    if (weighted) {
      glTextureSubImage2D(entry.handle.get(), 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_SHORT,
                          premultiplied(image.pixels).data());
    } else {
      glTextureSubImage2D(entry.handle.get(), 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE,
                          image.pixels.data());
    }
    glGenerateTextureMipmap(entry.handle.get());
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

size_t GpuAssets::evict(size_t budget) {
  std::erase_if(entries_, [&](const auto& entry) {
    if (!entry.second.source.expired()) return false;
    bytes_ -= entry.second.bytes;
    return true;
  });
  if (bytes_ <= budget) return 0;
  std::vector<decltype(entries_)::iterator> idle;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->second.last_step != step_) idle.push_back(entry);
  }
  std::ranges::sort(idle, {}, [](const auto& entry) { return entry->second.last_step; });
  size_t count = 0;
  for (; count < idle.size() && bytes_ > budget; ++count) {
    bytes_ -= idle[count]->second.bytes;
    entries_.erase(idle[count]);
  }
  return count;
}

}  // namespace chiaro::render
