#pragma once

#include <functional>
#include <unordered_map>

#include "server/frame/pass.h"
#include "server/gl/objects.h"

namespace chiaro::render {

// Meshes and images on the GPU. Each array is uploaded when a draw first needs it.
class GpuAssets {
 public:
  GpuAssets();

  // Sets up the vertex inputs of shaders/passes/geometry.vert for a draw that stores `channels`.
  void bind_mesh(const frame::MeshDraw& draw, frame::Channels channels);
  // For passes with no vertices.
  void bind_no_mesh() const { glBindVertexArray(empty_array_.get()); }
  void bind_image(int unit, const frame::ImageUse& use);
  void bind_table(int unit, const frame::Table& table);

  // What is used from now on is safe from `evict`.
  void begin_step() { ++step_; }
  // Frees what was used longest ago, down to `budget`. Returns how many arrays and images went.
  size_t evict(size_t budget);

  size_t bytes() const { return bytes_; }
  uint64_t uploads() const { return uploads_; }

 private:
  using Input = frame::vertex::Input;
  using Draw = frame::MeshDraw;

  struct Entry {
    gl::Handle handle;
    size_t bytes = 0;
    uint64_t last_step = 0;
    // Once its source has gone, nothing can ask for it again.
    std::weak_ptr<const void> source;
  };

  GLuint cached(const std::string& key, const std::shared_ptr<const void>& source,
                const std::function<Entry()>& upload);
  template <typename Make>
  GLuint buffer(const Draw& draw, const geometry::Mesh& mesh, std::string_view name, Make make);
  GLuint positions(const Draw& draw, const geometry::Mesh& mesh);
  template <typename Element>
  void feed(Input input, const Draw& draw, const geometry::Mesh& mesh, std::string_view name,
            const std::vector<Element>& elements);
  void feed(Input input, GLuint buffer, int components, int stride, int offset = 0);
  void feed_uvs(Input input, const Draw& draw, size_t set);

  gl::Handle vertex_array_;
  gl::Handle empty_array_;
  std::map<std::array<int, 3>, gl::Handle> samplers_;
  std::unordered_map<std::string, Entry> entries_;
  size_t bytes_ = 0;
  uint64_t step_ = 0;
  uint64_t uploads_ = 0;
};

}  // namespace chiaro::render
