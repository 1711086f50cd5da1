// A parsed glTF file, and checked access to its binary data.
#pragma once

#include <tiny_gltf.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "client/import/model/companions.h"
#include "proto/base/error.h"

namespace chiaro::importer {

// An entry of one of the file's lists.
template <typename Entry>
const Entry& entry_at(const std::vector<Entry>& list, int index, std::string_view what) {
  if (index >= 0 && static_cast<size_t>(index) < list.size()) return list[index];
  reject("{} index {} is out of range; there are {}", what, index, list.size());
}

// Reads an extension's JSON, where anything may be missing or of another type.
class Json {
 public:
  explicit Json(const tinygltf::Value* value = nullptr) : value_(value) {}
  Json(const tinygltf::ExtensionMap& extensions, const std::string& name);

  explicit operator bool() const { return value_ != nullptr; }
  Json operator[](const std::string& key) const;
  Json at(size_t index) const;
  size_t size() const { return value_ != nullptr ? value_->ArrayLen() : 0; }
  std::vector<std::string> keys() const;

  double number(double fallback) const;
  // -1 when missing or negative.
  int index() const;
  bool flag(bool fallback) const;
  std::string text() const;
  template <typename Vector>
  Vector vector(Vector fallback) const {
    for (int i = 0; i < Vector::length(); ++i) fallback[i] = at(i).number(fallback[i]);
    return fallback;
  }

 private:
  const tinygltf::Value* value_;
};

// The attribute name under which `GltfFile` stores a primitive's index accessor.
inline const std::string indices_attribute = "indices";

class GltfFile {
 public:
  GltfFile(std::string bytes, CompanionReader companions);

  // The parsed JSON. Its buffers are not loaded, and its images have only a name, a URI and a
  // buffer view.
  const tinygltf::Model& model() const { return model_; }

  // A buffer view's bytes, after any meshopt decompression.
  std::string_view view_bytes(int view);
  std::string image_bytes(int image);
  size_t width_of(int accessor) const;
  // An accessor's numbers, with normalised integers scaled. Throws unless each element has `width`
  // components.
  std::vector<float> floats(int accessor, size_t width);
  std::vector<uint32_t> integers(int accessor);

 private:
  std::string uri_bytes(const std::string& uri) const;
  std::string_view buffer_bytes(int buffer, size_t offset, size_t length);
  std::string decompress(const Json& compression);
  template <typename Number>
  std::vector<Number> numbers(int accessor, size_t width);

  CompanionReader companions_;
  // The size of the file plus that of the buffers loaded so far.
  size_t bytes_read_ = 0;
  tinygltf::Model model_;
  std::map<int, std::string> buffers_;
  std::map<int, std::string> decompressed_views_;
};

// The stored integer that stands for 1 in a normalised accessor; otherwise 1.
float normalization_scale(const tinygltf::Accessor& accessor);

}  // namespace chiaro::importer
