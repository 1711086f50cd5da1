#include "server/render/gpu_meshes.h"

#include "server/gl/context.h"

namespace chiaro::render {
namespace {

// A pose that so many samples have not drawn gives its buffers up. Skinning it again is cheap.
constexpr uint64_t pose_life = 2;

// Up to four of a vertex's joints, with weights that sum to 1 over all of them.
struct Influences {
  std::array<uint16_t, 4> joints{};
  glm::vec4 weights{0};
};

std::vector<Influences> influences_of(const geometry::Mesh& mesh, size_t sets) {
  const geometry::MeshLayout& layout = mesh.layout();
  const size_t count = mesh.influences();
  std::vector<Influences> all(mesh.vertex_count() * sets);
  for (size_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const std::span weights = std::span(layout.weights).subspan(vertex * count, count);
    float sum = 0;
    for (const float weight : weights) sum += weight;
    if (!(sum > geometry::least_skin_weight)) {
      all[vertex * sets].weights.x = 1;
      continue;
    }
    for (size_t i = 0; i < count; ++i) {
      // A joint without weight need not exist.
      if (weights[i] == 0) continue;
      Influences& four = all[vertex * sets + i / 4];
      four.joints.at(i % 4) = layout.joints[vertex * count + i];
      four.weights[static_cast<int>(i % 4)] = weights[i] / sum;
    }
  }
  return all;
}

size_t influence_sets(const geometry::Mesh& mesh) { return (mesh.influences() + 3) / 4; }

// The rows of matrices from one mesh's centred positions to the other's.
std::vector<glm::mat3x4> joint_rows(const geometry::Mesh& mesh) {
  const geometry::Skinning& skinning = *mesh.skinning();
  std::vector<glm::mat3x4> rows;
  rows.reserve(skinning.joints.size());
  for (const glm::mat4& joint : skinning.joints) {
    glm::dmat4 matrix(joint);
    const glm::dvec3 origin = geometry::transform_point(matrix, skinning.source->bounds().centre());
    matrix[3] = glm::dvec4(origin - mesh.bounds().centre(), 1);
    rows.emplace_back(glm::transpose(matrix));
  }
  return rows;
}

std::vector<glm::vec4> gathered(const geometry::Mesh& mesh, const std::vector<std::string>& names) {
  std::vector<glm::vec4> values(mesh.vertex_count(), glm::vec4(0));
  for (int slot = 0; slot < std::ssize(names); ++slot) {
    const auto found = mesh.layout().attributes.find(names[slot]);
    if (found == mesh.layout().attributes.end()) continue;
    for (size_t i = 0; i < found->second.size(); ++i) values[i][slot] = found->second[i];
  }
  return values;
}

// An input whose buffer is 0 reads a constant.
void feed(const gl::Handle& array, GLuint input, GLuint buffer, int floats, size_t stride = 0,
          size_t offset = 0) {
  if (buffer == 0) return;
  glVertexArrayVertexBuffer(array.get(), input, buffer, static_cast<GLintptr>(offset),
                            static_cast<GLsizei>(stride != 0 ? stride : floats * sizeof(float)));
  glVertexArrayAttribFormat(array.get(), input, floats, GL_FLOAT, GL_FALSE, 0);
  glEnableVertexArrayAttrib(array.get(), input);
}

const frame::Program& skinning_program(bool for_tangents, bool has_eight_joints) {
  static const auto programs = [] {
    std::array<frame::Program, 4> all;
    for (size_t i = 0; i < all.size(); ++i) {
      all.at(i) = frame::make_program(frame::define_if((i & 1) != 0, "TANGENTS") +
                                          frame::define_if((i & 2) != 0, "EIGHT_JOINTS") +
                                          frame::include_line("passes/skin.vert"),
                                      "void main() {}\n");
    }
    return all;
  }();
  return programs.at((for_tangents ? 1 : 0) + (has_eight_joints ? 2 : 0));
}

}  // namespace

GpuMeshes::GpuMeshes(std::function<void(const frame::ProgramSource&)> use_program)
    : use_program_(std::move(use_program)) {
  for (GLuint input = 0; input < frame::vertex::input_count; ++input) {
    const float plain = input == frame::vertex::color ? 1 : 0;
    glVertexAttrib4f(input, plain, plain, plain, plain);
  }
}

GpuMeshes::Entry& GpuMeshes::entry_of(const SharedMesh& mesh) {
  const auto [place, is_new] = entries_.try_emplace(mesh->id());
  Entry& entry = place->second;
  if (is_new) {
    entry.mesh = mesh;
    entry.is_skinned = mesh->skinning() != nullptr;
  }
  if (std::exchange(entry.last_sample, sample_) == sample_) return entry;
  if (mesh->shared_rest()) entry_of(mesh->shared_rest());
  if (entry.is_skinned) entry_of(mesh->skinning()->source);
  return entry;
}

template <typename Make>
GLuint GpuMeshes::uploaded(const SharedMesh& mesh, const std::string& name, Make make) {
  auto& buffers = entry_of(mesh).buffers;
  if (const auto found = buffers.find(name); found != buffers.end()) {
    return found->second.handle.get();
  }
  const auto& elements = make();
  if (elements.empty()) return 0;
  Buffer buffer{gl::make_buffer(), elements.size() * sizeof(elements[0])};
  glNamedBufferStorage(buffer.handle.get(), static_cast<GLsizeiptr>(buffer.bytes), elements.data(),
                       0);
  gl::Context::check_errors();
  bytes_ += buffer.bytes;
  return (buffers[name] = std::move(buffer)).handle.get();
}

GLuint GpuMeshes::positions(const SharedMesh& mesh) {
  return uploaded(mesh, "positions", [&] {
    ++uploads_;
    std::vector<glm::vec3> centred = mesh->positions();
    const glm::dvec3 centre = mesh->bounds().centre();
    for (glm::vec3& point : centred) point = glm::dvec3(point) - centre;
    return centred;
  });
}

GLuint GpuMeshes::normals(const SharedMesh& mesh) {
  return uploaded(
      mesh, "normals", [&]() -> const auto& { return mesh->normals(); });
}

GLuint GpuMeshes::tangents(const SharedMesh& mesh, int uv_set) {
  if (mesh->skinning() != nullptr) {
    return tangents(mesh->skinning()->source, uv_set) != 0 ? skinned(mesh, uv_set) : 0;
  }
  return uploaded(
      mesh, "tangents " + std::to_string(uv_set), [&]() -> const auto& {
        return mesh->tangents(uv_set);
      });
}

GpuMeshes::Buffer GpuMeshes::pose_buffer(size_t bytes) {
  const auto spare = std::ranges::find(spare_buffers_, bytes, &Buffer::bytes);
  if (spare != spare_buffers_.end()) {
    std::iter_swap(spare, spare_buffers_.end() - 1);
    Buffer buffer = std::move(spare_buffers_.back());
    spare_buffers_.pop_back();
    return buffer;
  }
  Buffer buffer{gl::make_buffer(), bytes};
  glNamedBufferStorage(buffer.handle.get(), static_cast<GLsizeiptr>(bytes), nullptr, 0);
  gl::Context::check_errors();
  bytes_ += bytes;
  return buffer;
}

gl::Handle GpuMeshes::skinning_inputs(const SharedMesh& unskinned, std::optional<int> tangent_set) {
  gl::Handle array = gl::make_vertex_array();
  if (tangent_set) {
    feed(array, frame::skin::tangent, tangents(unskinned, *tangent_set), 4);
  } else {
    feed(array, frame::skin::position, positions(unskinned), 3);
    feed(array, frame::skin::normal, normals(unskinned), 3);
  }
  const SharedMesh& rest = unskinned->shared_rest() ? unskinned->shared_rest() : unskinned;
  const size_t sets = influence_sets(*rest);
  const GLuint buffer = uploaded(rest, "influences", [&] { return influences_of(*rest, sets); });
  for (GLuint set = 0; set < sets; ++set) {
    const size_t stride = sets * sizeof(Influences);
    const size_t first = set * sizeof(Influences);
    feed(array, frame::skin::weights + set, buffer, 4, stride,
         first + offsetof(Influences, weights));
    feed(array, frame::skin::joints + set, buffer, 4, stride, first);
    glVertexArrayAttribIFormat(array.get(), frame::skin::joints + set, 4, GL_UNSIGNED_SHORT, 0);
  }
  return array;
}

GLuint GpuMeshes::skinned(const SharedMesh& mesh, std::optional<int> tangent_set) {
  const std::string name = tangent_set ? "tangents " + std::to_string(*tangent_set) : "vertices";
  auto& buffers = entry_of(mesh).buffers;
  if (const auto found = buffers.find(name); found != buffers.end()) {
    return found->second.handle.get();
  }
  const gl::Handle inputs = skinning_inputs(mesh->skinning()->source, tangent_set);
  use_program_(*skinning_program(tangent_set.has_value(), influence_sets(*mesh) > 1));
  gl::refill(joint_buffer_, std::span<const glm::mat3x4>(joint_rows(*mesh)));
  glTextureBuffer(joint_texture_.get(), GL_RGBA32F, joint_buffer_.get());
  glBindTextureUnit(frame::texture_unit::joints, joint_texture_.get());
  Buffer buffer =
      pose_buffer(mesh->vertex_count() * (tangent_set ? sizeof(glm::vec4) : 2 * sizeof(glm::vec3)));
  glBindVertexArray(inputs.get());
  bound_array_ = 0;
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer.handle.get());
  glEnable(GL_RASTERIZER_DISCARD);
  glBeginTransformFeedback(GL_POINTS);
  glDrawArrays(GL_POINTS, 0, static_cast<GLsizei>(mesh->vertex_count()));
  glEndTransformFeedback();
  glDisable(GL_RASTERIZER_DISCARD);
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 0);
  return (buffers[name] = std::move(buffer)).handle.get();
}

gl::Handle GpuMeshes::vertex_array(const SharedMesh& mesh, const Inputs& inputs) {
  namespace channel = frame::channel;
  namespace vertex = frame::vertex;
  const SharedMesh& rest = mesh->shared_rest() ? mesh->shared_rest() : mesh;
  const geometry::MeshLayout& layout = rest->layout();
  const auto wants = [&](frame::Channels any) { return (inputs.channels & any) != 0; };
  gl::Handle array = gl::make_vertex_array();
  glVertexArrayElementBuffer(
      array.get(), uploaded(
                       rest, "triangles", [&]() -> const auto& { return layout.triangles; }));
  if (mesh->skinning() != nullptr) {
    const GLuint both = skinned(mesh, {});
    feed(array, vertex::position, both, 3, 2 * sizeof(glm::vec3));
    feed(array, vertex::normal, both, 3, 2 * sizeof(glm::vec3), sizeof(glm::vec3));
  } else {
    feed(array, vertex::position, positions(mesh), 3);
    feed(array, vertex::normal, normals(mesh), 3);
  }
  feed(array, vertex::color,
       uploaded(
           rest, "colors", [&]() -> const auto& { return layout.colors; }),
       4);
  constexpr std::array uv_inputs{vertex::uv, vertex::base_uv, vertex::normal_uv};
  for (size_t i = 0; i < uv_inputs.size(); ++i) {
    const int set = inputs.uv_sets.at(i);
    if (set < 0 || set >= std::ssize(layout.uvs)) continue;
    const auto uvs = [&]() -> const auto& { return layout.uvs[set]; };
    feed(array, uv_inputs.at(i), uploaded(rest, "uvs " + std::to_string(set), uvs), 2);
  }
  if (wants(channel::rest)) {
    feed(array, vertex::rest_position, positions(rest), 3);
    feed(array, vertex::rest_normal, normals(rest), 3);
  }
  if (wants(channel::tangents)) feed(array, vertex::tangent, tangents(mesh, inputs.tangent_set), 4);
  if (wants(channel::curvatures)) {
    const auto curvatures = [&]() -> const auto& { return mesh->curvatures(); };
    feed(array, vertex::curvatures, uploaded(mesh, "curvatures", curvatures), 2);
  }
  for (int i = 0; wants(channel::smoothed) && i < geometry::smoothing_scales; ++i) {
    const auto smoothed = [&]() -> const auto& { return mesh->smoothed_normals(); };
    feed(array, vertex::smoothed + i, uploaded(mesh, "smoothed", smoothed), 3,
         sizeof(geometry::SmoothedNormals), i * sizeof(glm::vec3));
  }
  if (!inputs.attributes.empty()) {
    std::string name = "attributes";
    for (const std::string& attribute : inputs.attributes) name += '\0' + attribute;
    const auto values = [&] { return gathered(*rest, inputs.attributes); };
    feed(array, vertex::attributes, uploaded(rest, name, values), 4);
  }
  return array;
}

void GpuMeshes::bind(const frame::MeshDraw& draw, frame::Channels channels) {
  const auto set_if = [](bool is_read, size_t set) { return is_read ? static_cast<int>(set) : -1; };
  const auto set_of = [](const auto& map) { return map ? static_cast<int>(map->uv_set) : -1; };
  const Inputs inputs{
      .channels = (channels & frame::channel::rest) | draw.derived,
      .uv_sets = {set_if((channels & frame::channel::uvs) != 0, draw.uv_set), set_of(draw.base_map),
                  set_of(draw.normal_map)},
      .tangent_set = set_if((draw.derived & frame::channel::tangents) != 0, draw.tangent_set()),
      .attributes = draw.attributes};
  auto& arrays = entry_of(draw.mesh).vertex_arrays;
  auto found = std::ranges::find(arrays, inputs,
                                 [](const auto& known) -> const Inputs& { return known.first; });
  if (found == arrays.end()) found = arrays.emplace(found, inputs, vertex_array(draw.mesh, inputs));
  const GLuint array = found->second.get();
  if (std::exchange(bound_array_, array) != array) glBindVertexArray(array);
}

std::shared_ptr<void> GpuMeshes::pin(const SharedMesh& mesh) {
  std::erase_if(pins_, [](const auto& old) { return old.expired(); });
  auto token = std::make_shared<SharedMesh>(mesh);
  pins_.push_back(token);
  return token;
}

void GpuMeshes::bind_none() { glBindVertexArray(bound_array_ = empty_array_.get()); }

void GpuMeshes::erase(uint64_t id) {
  const auto found = entries_.extract(id);
  for (auto& [name, buffer] : found.mapped().buffers) {
    if (found.mapped().is_skinned) {
      spare_buffers_.push_back(std::move(buffer));
    } else {
      bytes_ -= buffer.bytes;
    }
  }
}

void GpuMeshes::free_spare_buffers() {
  for (const Buffer& buffer : std::exchange(spare_buffers_, {})) bytes_ -= buffer.bytes;
}

void GpuMeshes::begin_sample() {
  // A buffer that is still bound would outlive its deletion.
  bind_none();
  free_spare_buffers();
  std::vector<uint64_t> stale;
  for (const auto& [id, entry] : entries_) {
    if (entry.mesh.expired() || (entry.is_skinned && entry.last_sample + pose_life <= sample_)) {
      stale.push_back(id);
    }
  }
  for (const uint64_t id : stale) erase(id);
  ++sample_;
  for (const auto& weak : pins_) {
    if (const auto mesh = weak.lock()) entry_of(*mesh);
  }
}

size_t GpuMeshes::evict(size_t budget) {
  if (bytes_ <= budget) return 0;
  free_spare_buffers();
  // A deformed mesh is newer than those that it reads, and is never used later, so it goes first.
  std::vector<std::pair<uint64_t, uint64_t>> idle;
  for (const auto& [id, entry] : entries_) {
    if (entry.last_sample != sample_) idle.emplace_back(entry.last_sample, ~id);
  }
  std::ranges::sort(idle);
  size_t count = 0;
  for (; count < idle.size() && bytes_ > budget; ++count) {
    erase(~idle[count].second);
    free_spare_buffers();
  }
  return count;
}

}  // namespace chiaro::render
