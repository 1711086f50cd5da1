// A PLY file as the tables that it holds, before any meaning is given to them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro::importer {

enum class PlyType { int8, uint8, int16, uint16, int32, uint32, float32, float64 };

struct PlyProperty {
  std::string name;
  PlyType type = PlyType::float32;
  bool is_list = false;
  PlyType size_type = PlyType::uint8;
  // Row after row.
  std::vector<double> values;
  // For a list property, the length of each row's list.
  std::vector<uint32_t> sizes;
};

struct PlyElement {
  std::string name;
  size_t rows = 0;
  std::vector<PlyProperty> properties;
};

struct PlyTables {
  std::vector<PlyElement> elements;
  std::vector<std::string> textures;
  // Bytes after the last row of a binary file, not counting padding.
  size_t spare_bytes = 0;
};

PlyTables read_ply_tables(std::string_view bytes);

}  // namespace chiaro::importer
