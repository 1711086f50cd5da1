#pragma once

#include <map>
#include <unordered_map>

#include "server/frame/pass.h"
#include "server/gl/objects.h"

namespace chiaro::render {

// Meshes on the GPU. Each array is uploaded, or skinned, when a draw first needs it.
class GpuMeshes {
 public:
  // `use_program` makes a program current.
  explicit GpuMeshes(std::function<void(const frame::ProgramSource&)> use_program);

  // Binds the vertex inputs of shaders/passes/geometry.vert, for a draw that stores `channels`. It
  // may change the program and texture unit 0.
  void bind(const frame::MeshDraw& draw, frame::Channels channels);
  // The mesh stays on the GPU while the result is held.
  std::shared_ptr<void> pin(const std::shared_ptr<const geometry::Mesh>& mesh);
  // For passes with no vertices.
  void bind_none();

  // Frees what no frame can ask for again, and poses that have gone out of use. What is used from
  // now on is safe from `evict`.
  void begin_sample();
  // Frees what was used longest ago, down to `budget`. Returns how many meshes went.
  size_t evict(size_t budget);

  size_t bytes() const { return bytes_; }
  uint64_t uploads() const { return uploads_; }

 private:
  struct Buffer {
    gl::Handle handle;
    size_t bytes = 0;
  };
  // All that decides how a mesh's arrays feed the shader.
  struct Inputs {
    frame::Channels channels = 0;
    // UV sets for the style and the two maps; -1 for none.
    std::array<int, 3> uv_sets{};
    int tangent_set = -1;
    std::vector<std::string> attributes;

    bool operator==(const Inputs&) const = default;
  };
  struct Entry {
    std::weak_ptr<const geometry::Mesh> mesh;
    bool is_skinned = false;
    std::map<std::string, Buffer> buffers;
    std::vector<std::pair<Inputs, gl::Handle>> vertex_arrays;
    uint64_t last_sample = 0;
  };
  using SharedMesh = std::shared_ptr<const geometry::Mesh>;

  Entry& entry_of(const SharedMesh& mesh);
  void erase(uint64_t id);
  void free_spare_buffers();
  template <typename Make>
  GLuint uploaded(const SharedMesh& mesh, const std::string& name, Make make);
  GLuint positions(const SharedMesh& mesh);
  GLuint normals(const SharedMesh& mesh);
  GLuint tangents(const SharedMesh& mesh, int uv_set);
  // Positions and normals, or with a UV set the tangents.
  GLuint skinned(const SharedMesh& mesh, std::optional<int> tangent_set);
  gl::Handle skinning_inputs(const SharedMesh& unskinned, std::optional<int> tangent_set);
  Buffer pose_buffer(size_t bytes);
  gl::Handle vertex_array(const SharedMesh& mesh, const Inputs& inputs);

  std::function<void(const frame::ProgramSource&)> use_program_;
  std::unordered_map<uint64_t, Entry> entries_;
  // Those of past poses, ready for the next.
  std::vector<Buffer> spare_buffers_;
  gl::Handle empty_array_ = gl::make_vertex_array();
  gl::Handle joint_buffer_ = gl::make_buffer();
  gl::Handle joint_texture_ = gl::make_texture(GL_TEXTURE_BUFFER);
  std::vector<std::weak_ptr<SharedMesh>> pins_;
  GLuint bound_array_ = 0;
  size_t bytes_ = 0;
  uint64_t sample_ = 1;
  uint64_t uploads_ = 0;
};

}  // namespace chiaro::render
