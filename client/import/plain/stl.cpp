#include <array>
#include <numeric>

#include "client/import/model/tokenizer.h"
#include "client/import/plain/model.h"
#include "proto/base/array.h"

namespace chiaro::importer {
namespace {

constexpr size_t header_bytes = 84;
constexpr size_t facet_bytes = 50;

size_t stated_facets(std::string_view bytes) {
  return element_at<uint32_t>(bytes.substr(header_bytes - 4), 0);
}

std::vector<glm::dvec3> binary_corners(std::string_view bytes) {
  if (bytes.size() < header_bytes) reject("this is not an STL file, or it is cut short");
  const size_t facets = stated_facets(bytes);
  const size_t room = (bytes.size() - header_bytes) / facet_bytes;
  const bool is_padded =
      facets > 0 && facets < room &&
      bytes.find_first_not_of('\0', header_bytes + facets * facet_bytes) == std::string_view::npos;
  if (facets != room && !is_padded) {
    reject("this is not an STL file, or it is cut short: it states {} triangles and holds {}",
           facets, room);
  }
  std::vector<glm::dvec3> corners;
  corners.reserve(facets * 3);
  for (size_t i = 0; i < facets; ++i) {
    const auto facet = bytes.substr(header_bytes + i * facet_bytes);
    // The facet's normal comes first.
    for (size_t j = 1; j <= 3; ++j) corners.emplace_back(element_at<glm::vec3>(facet, j));
  }
  return corners;
}

std::vector<glm::dvec3> text_corners(Tokenizer& words) {
  std::vector<glm::dvec3> corners;
  size_t facet_start = 0;
  bool closed = false;
  for (std::string word; !(word = lower_case(words.next())).empty();) {
    if (word == "vertex") {
      corners.push_back({words.number(), words.number(), words.number()});
    } else if (word == "solid" || word == "endsolid") {
      Tokenizer ahead = words;
      const bool has_name =
          lower_case(ahead.next()) != "facet" || lower_case(ahead.next()) != "normal";
      if (has_name) words.rest_of_line();
    } else if (word == "normal" || word == "color") {
      for (int i = 0; i < 3; ++i) words.next();
    } else if (word == "endfacet") {
      const size_t count = corners.size() - std::exchange(facet_start, corners.size());
      if (count != 3) reject("a facet has {} vertices, not 3", count);
    } else if (word != "facet" && word != "outer" && word != "loop" && word != "endloop") {
      if (words.peek().empty()) break;
      reject("{} is not an STL keyword", quoted_word(word));
    }
    closed = word == "endsolid";
  }
  if (!closed || facet_start != corners.size()) reject("the file is cut short before `endsolid`");
  return corners;
}

std::vector<glm::dvec3> read_corners(std::string_view bytes) {
  // Binary files may begin with "solid" too, so the size is checked first.
  if (bytes.size() >= header_bytes &&
      bytes.size() == header_bytes + stated_facets(bytes) * facet_bytes) {
    return binary_corners(bytes);
  }
  const std::string text = decode_text(bytes);
  Tokenizer words(text);
  if (lower_case(words.peek()) != "solid" || text.find('\0') != std::string::npos) {
    return binary_corners(bytes);
  }
  try {
    return text_corners(words);
  } catch (const Error& error) {
    throw Error(error.code(), error.reason(), {}, words.line());
  }
}

}  // namespace

PlainModel read_stl(std::string_view bytes) {
  PlainModel model;
  PlainPart& part = model.parts.emplace_back();
  set_positions(part, read_corners(bytes));
  Geometry& geometry = part.geometry;
  geometry.indices.resize(geometry.vertex_count());
  std::iota(geometry.indices.begin(), geometry.indices.end(), 0);
  geometry.submeshes = {{geometry.indices.size() / 3}};
  check_geometry(geometry);
  weld_vertices(geometry);
  return model;
}

}  // namespace chiaro::importer
