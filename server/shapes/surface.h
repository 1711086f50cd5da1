// The small geometry kit that the built-in shapes are made with.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace chiaro::shapes {

struct Vec {
  float x = 0;
  float y = 0;
  float z = 0;

  bool operator==(const Vec&) const = default;
};

inline Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec operator*(Vec a, float k) { return {a.x * k, a.y * k, a.z * k}; }
inline Vec operator*(Vec a, Vec b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
inline Vec operator/(Vec a, Vec b) { return {a.x / b.x, a.y / b.y, a.z / b.z}; }
inline float dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline float length(Vec a) { return std::sqrt(dot(a, a)); }
inline Vec unit(Vec a) { return a * (1 / length(a)); }
inline Vec cross(Vec a, Vec b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

struct Surface {
  std::vector<Vec> positions;
  std::vector<Vec> normals;
  // Empty, or one for each position.
  std::vector<std::array<float, 2>> uvs;
  std::vector<std::array<uint32_t, 3>> triangles;
  // Triangles in each material slot; empty for one slot.
  std::vector<uint32_t> submeshes;
};

}  // namespace chiaro::shapes
