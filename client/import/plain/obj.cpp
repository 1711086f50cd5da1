#include <array>
#include <glm/common.hpp>
#include <glm/vec2.hpp>
#include <limits>
#include <set>

#include "client/import/mesh/polygon.h"
#include "client/import/model/tokenizer.h"
#include "client/import/plain/model.h"

namespace chiaro::importer {
namespace {

constexpr uint32_t no_index = std::numeric_limits<uint32_t>::max();

struct Corner {
  uint32_t point = no_index;
  uint32_t uv = no_index;
  uint32_t normal = no_index;

  bool operator==(const Corner&) const = default;
};

struct Faces {
  std::vector<Corner> corners;
  std::vector<uint32_t> sizes;
};

struct Object {
  std::string name;
  std::map<uint32_t, Faces> by_material;
};

// Faces may name what comes later in the file, so the highest index is checked at the end.
struct IndexRange {
  const char* what;
  int64_t highest = 0;
  int line = 0;
};

class ObjReader {
 public:
  PlainModel read(std::string_view text) {
    if (text.find('\0') != std::string_view::npos) reject("this is binary data, not an OBJ file");
    try {
      for (Tokenizer lines(text); !lines.done();) {
        const std::string_view line = next_line(lines);
        read_line(line, lines);
      }
      check_range(point_range_, points_.size());
      check_range(uv_range_, uvs_.size());
      check_range(normal_range_, normals_.size());
    } catch (const Error& error) {
      throw Error(error.code(), error.reason(), {}, line_);
    }
    if (points_.empty()) reject("there are no vertices or triangles; is this an OBJ file?");
    latest_.assign(points_.size(), no_index);
    used_.assign(points_.size(), false);
    for (const Object& object : objects_) build(object);
    check_ending(text);
    if (!skipped_.empty()) {
      model_.warnings.push_back(
          fmt::format("not drawn: {}", joined({skipped_.begin(), skipped_.end()})));
    }
    return std::move(model_);
  }

 private:
  // A backslash continues a line.
  std::string_view next_line(Tokenizer& lines) {
    ++line_;
    std::string_view line = lines.rest_of_line();
    if (!line.ends_with('\\') || line.starts_with('#')) return line;
    for (continued_ = line; continued_.ends_with('\\'); ++line_) {
      continued_.back() = ' ';
      continued_ += lines.rest_of_line();
    }
    return continued_;
  }

  void read_line(std::string_view line, const Tokenizer& later_lines) {
    Tokenizer words(line.substr(0, line.find('#')));
    const std::string_view keyword = words.next();
    // Names may hold "#".
    const auto name = [&] { return std::string(trimmed(line.substr(words.offset()))); };
    if (keyword == "v") {
      read_point(words);
    } else if (keyword == "f") {
      read_face(words, later_lines);
    } else if (keyword == "vt") {
      const double u = words.number();
      uvs_.emplace_back(u, 1 - (words.peek().empty() ? 0 : words.number()));
    } else if (keyword == "vn") {
      normals_.emplace_back(read_normal(words, line));
    } else if (keyword == "o") {
      objects_.push_back({name()});
    } else if (keyword == "usemtl") {
      const auto [entry, is_new] = materials_.try_emplace(name(), model_.materials.size());
      if (is_new) model_.materials.push_back(entry->first);
      material_ = entry->second;
    } else if (keyword == "mtllib") {
      model_.libraries.push_back(name());
    } else if (keyword == "l") {
      skipped_.insert("lines");
    } else if (keyword == "p") {
      skipped_.insert("points");
    } else if (keyword == "curv" || keyword == "surf") {
      skipped_.insert("free-form curves and surfaces");
    }
  }

  // Exporters print the normal of a collapsed face as "nan", "-nan(ind)" or "1.#IND". It becomes
  // zero, so that a normal is generated.
  static glm::dvec3 read_normal(Tokenizer& words, std::string_view line) {
    try {
      return {words.number(), words.number(), words.number()};
    } catch (const Error&) {
      const std::string text = lower_case(line);
      for (const char* word : {"nan", "ind", "inf"}) {
        if (text.find(word) != std::string::npos) return glm::dvec3(0);
      }
      throw;
    }
  }

  void read_point(Tokenizer& words) {
    points_.push_back({words.number(), words.number(), words.number()});
    glm::dvec4 color(1);
    int count = 0;
    for (; count < 4 && !words.peek().empty(); ++count) color[count] = words.number();
    // One further number is a weight, which only curves use.
    if (count < 3) return;
    colors_.resize(points_.size(), glm::dvec4(-1));
    colors_.back() = color;
    if (std::max({color.r, color.g, color.b}) > 2) color_scale_ = 255;
  }

  uint32_t read_index(std::string_view word, size_t count, IndexRange& range) const {
    int64_t index = 0;
    if (!parse_word(word, index))
      reject("expected a {} index, found {}", range.what, quoted_word(word));
    if (index == 0 || index < -static_cast<int64_t>(count)) {
      reject("{} index {} is out of range; there are {}", range.what, index, count);
    }
    if (index > range.highest) range = {range.what, index, line_};
    return index > 0 ? index - 1 : count + index;
  }

  void read_face(Tokenizer& words, const Tokenizer& later_lines) {
    Faces& faces = objects_.back().by_material[material_];
    uint32_t size = 0;
    for (std::string_view word; !(word = words.next()).empty(); ++size) {
      const auto field = [&word] {
        const std::string_view first = word.substr(0, word.find('/'));
        word.remove_prefix(std::min(first.size() + 1, word.size()));
        return first;
      };
      Corner corner{read_index(field(), points_.size(), point_range_)};
      if (const auto uv = field(); !uv.empty()) corner.uv = read_index(uv, uvs_.size(), uv_range_);
      if (!word.empty()) corner.normal = read_index(word, normals_.size(), normal_range_);
      faces.corners.push_back(corner);
    }
    if (size >= 3) return faces.sizes.push_back(size);
    if (size < 2 || later_lines.peek().empty()) {
      reject("a face has {} of at least 3 corners; the file may be cut short", size);
    }
    // Old exporters write a loose edge as a face with two corners.
    faces.corners.resize(faces.corners.size() - size);
    if (faces.sizes.empty()) objects_.back().by_material.erase(material_);
    skipped_.insert("lines");
  }

  void check_range(const IndexRange& range, size_t count) {
    if (static_cast<size_t>(range.highest) <= count) return;
    line_ = range.line;
    reject("{} index {} is out of range; there are {}", range.what, range.highest, count);
  }

  // OBJ has no end mark. A truncated file shows as an unfinished last line with many vertices still
  // unused.
  void check_ending(std::string_view text) {
    const size_t unused = std::ranges::count(used_, false);
    if (model_.parts.empty() || !skipped_.empty() || unused < 16 + used_.size() / 10) return;
    const auto fact = fmt::format("{} of {} vertices belong to no face", unused, used_.size());
    if (!text.ends_with('\n')) reject("the file is cut short: it stops in a line, and {}", fact);
    model_.warnings.push_back(fact + "; the file may be cut short");
  }

  void build(const Object& object) {
    if (object.by_material.empty()) return;
    PlainPart& part = model_.parts.emplace_back(PlainPart{object.name});
    std::vector<uint32_t>& indices = part.geometry.indices;
    std::vector<Corner> vertices;
    // Links the vertices that share a point: `latest_[point]` is the head, and `earlier[vertex]`
    // the next.
    std::vector<uint32_t> earlier;
    const auto vertex_for = [&](const Corner& corner) {
      uint32_t vertex = latest_[corner.point];
      while (vertex != no_index && vertices[vertex] != corner) vertex = earlier[vertex];
      if (vertex != no_index) return vertex;
      earlier.push_back(std::exchange(latest_[corner.point], vertices.size()));
      vertices.push_back(corner);
      return latest_[corner.point];
    };
    std::vector<uint32_t> polygon;
    std::vector<glm::dvec3> outline;
    for (const auto& [material, faces] : object.by_material) {
      const size_t before = indices.size();
      auto corner = faces.corners.begin();
      for (const uint32_t size : faces.sizes) {
        polygon.clear();
        outline.clear();
        for (; polygon.size() < size; ++corner) {
          polygon.push_back(vertex_for(*corner));
          outline.push_back(points_[corner->point]);
        }
        triangulate(polygon, outline, indices);
      }
      part.geometry.submeshes.push_back({(indices.size() - before) / 3, material});
    }
    fill_streams(part, vertices);
  }

  void fill_streams(PlainPart& part, const std::vector<Corner>& vertices) {
    std::vector<glm::dvec3> points;
    std::vector<uint32_t> file_indices;
    for (const Corner& vertex : vertices) {
      file_indices.push_back(vertex.point);
      points.push_back(points_[vertex.point]);
      latest_[vertex.point] = no_index;
      used_[vertex.point] = true;
    }
    set_positions(part, points);
    set_file_indices(part.geometry, file_indices);
    const auto fill = [&](Stream kind, const auto& is_given, const auto& value, auto neutral) {
      if (std::ranges::none_of(vertices, is_given)) return;
      std::vector<float>& numbers = part.geometry.stream(kind);
      for (const Corner& at : vertices) push_vector(numbers, is_given(at) ? value(at) : neutral);
    };
    fill(
        Stream::uvs, [](const Corner& at) { return at.uv != no_index; },
        [&](const Corner& at) { return uvs_[at.uv]; }, glm::vec2(0));
    fill(
        Stream::normals, [](const Corner& at) { return at.normal != no_index; },
        [&](const Corner& at) { return normals_[at.normal]; }, glm::vec3(0));
    const glm::dvec4 scale(glm::dvec3(color_scale_), 1);
    fill(
        Stream::colors,
        [&](const Corner& at) { return at.point < colors_.size() && colors_[at.point].a >= 0; },
        [&](const Corner& at) { return linear_color(glm::min(colors_[at.point] / scale, 1.0)); },
        glm::vec4(1));
  }

  PlainModel model_;
  std::vector<glm::dvec3> points_;
  // Vertex colours; negative for points without one.
  std::vector<glm::dvec4> colors_;
  double color_scale_ = 1;
  std::vector<glm::vec2> uvs_;
  std::vector<glm::vec3> normals_;
  IndexRange point_range_{"vertex"};
  IndexRange uv_range_{"UV"};
  IndexRange normal_range_{"normal"};
  std::vector<Object> objects_{1};
  std::map<std::string, uint32_t> materials_{{"", 0}};
  uint32_t material_ = 0;
  std::set<std::string> skipped_;
  std::vector<uint32_t> latest_;
  std::vector<bool> used_;
  std::string continued_;
  int line_ = 0;
};

}  // namespace

PlainModel read_obj(std::string_view bytes) { return ObjReader().read(decode_text(bytes)); }

}  // namespace chiaro::importer
