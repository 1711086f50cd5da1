#include "client/import/gltf/file.h"

#include <meshoptimizer.h>

#include <algorithm>
#include <climits>

#include "proto/base/array.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

constexpr size_t most_elements = 3 * limits::mesh_triangles;

std::string_view slice(std::string_view bytes, size_t offset, size_t length) {
  if (offset <= bytes.size() && length <= bytes.size() - offset)
    return bytes.substr(offset, length);
  reject("the data is cut short: it needs {} bytes and has {}", offset + length, bytes.size());
}

struct Layout {
  int component_type = 0;
  size_t count = 0;
  size_t width = 0;
  size_t offset = 0;
  // Zero when tightly packed.
  size_t stride = 0;
};

template <typename Number, typename Stored>
std::vector<Number> convert(std::string_view bytes, const Layout& layout) {
  const size_t size = layout.width * sizeof(Stored);
  const size_t stride = layout.stride != 0 ? layout.stride : size;
  if (stride < size) reject("a stride of {} bytes is less than an element's {}", stride, size);
  if (layout.count == 0) return {};
  bytes = slice(bytes, layout.offset, (layout.count - 1) * stride + size);
  std::vector<Number> numbers(layout.count * layout.width);
  for (size_t i = 0; i < layout.count; ++i) {
    const std::string_view element(bytes.data() + i * stride, size);
    for (size_t j = 0; j < layout.width; ++j) {
      // NOLINTNEXTLINE(bugprone-signed-char-misuse): these bytes are signed numbers, not text.
      numbers[i * layout.width + j] = static_cast<Number>(element_at<Stored>(element, j));
    }
  }
  return numbers;
}

template <typename Number>
std::vector<Number> read_numbers(std::string_view bytes, const Layout& layout) {
  switch (layout.component_type) {
    case TINYGLTF_COMPONENT_TYPE_BYTE: return convert<Number, int8_t>(bytes, layout);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: return convert<Number, uint8_t>(bytes, layout);
    case TINYGLTF_COMPONENT_TYPE_SHORT: return convert<Number, int16_t>(bytes, layout);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: return convert<Number, uint16_t>(bytes, layout);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT: return convert<Number, uint32_t>(bytes, layout);
    case TINYGLTF_COMPONENT_TYPE_FLOAT:
      if constexpr (std::is_floating_point_v<Number>) return convert<Number, float>(bytes, layout);
      break;
    default: break;
  }
  reject("component type {} is not allowed here", layout.component_type);
}

}  // namespace

Json::Json(const tinygltf::ExtensionMap& extensions, const std::string& name)
    : value_(extensions.contains(name) ? &extensions.at(name) : nullptr) {}

Json Json::operator[](const std::string& key) const {
  return Json(value_ != nullptr && value_->Has(key) ? &value_->Get(key) : nullptr);
}

Json Json::at(size_t index) const {
  return Json(index < size() ? &value_->Get(static_cast<int>(index)) : nullptr);
}

std::vector<std::string> Json::keys() const {
  return value_ != nullptr ? value_->Keys() : std::vector<std::string>();
}

double Json::number(double fallback) const {
  return value_ != nullptr && value_->IsNumber() ? value_->GetNumberAsDouble() : fallback;
}

int Json::index() const { return static_cast<int>(std::clamp<double>(number(-1), -1, INT_MAX)); }

bool Json::flag(bool fallback) const {
  return value_ != nullptr && value_->IsBool() ? value_->Get<bool>() : fallback;
}

std::string Json::text() const {
  return value_ != nullptr && value_->IsString() ? value_->Get<std::string>() : "";
}

float normalization_scale(const tinygltf::Accessor& accessor) {
  switch (accessor.normalized ? accessor.componentType : 0) {
    case TINYGLTF_COMPONENT_TYPE_BYTE: return INT8_MAX;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: return UINT8_MAX;
    case TINYGLTF_COMPONENT_TYPE_SHORT: return INT16_MAX;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: return UINT16_MAX;
    default: return 1;
  }
}

std::string GltfFile::uri_bytes(const std::string& uri) const {
  if (uri.starts_with("data:")) {
    // tinygltf decodes only the media types that it knows.
    const size_t start = uri.find(";base64,");
    std::vector<unsigned char> data;
    std::string type;
    if (start == std::string::npos ||
        !tinygltf::DecodeDataURI(&data, type, "data:application/octet-stream" + uri.substr(start),
                                 0, false)) {
      reject("its embedded data is not base64");
    }
    return packed(data);
  }
  auto bytes = companions_(unescaped(uri));
  if (!bytes) bytes = companions_(uri);
  if (!bytes) reject("the file {} is missing", in_quotes(one_line(unescaped(uri))));
  return std::move(*bytes);
}

std::string_view GltfFile::buffer_bytes(int buffer, size_t offset, size_t length) {
  const std::string& uri = entry_at(model_.buffers, buffer, "buffer").uri;
  if (!buffers_.contains(buffer)) {
    buffers_[buffer] = uri.empty() ? "" : uri_bytes(uri);
    bytes_read_ += buffers_[buffer].size();
  }
  const bool is_file = !uri.empty() && !uri.starts_with("data:");
  try {
    return slice(buffers_[buffer], offset, length);
  } catch (const Error& error) {
    reject("buffer {}: {}", is_file ? in_quotes(unescaped(uri)) : std::to_string(buffer),
           error.what());
  }
}

std::string GltfFile::decompress(const Json& compression) {
  const auto size = [&](const char* key) {
    return static_cast<size_t>(std::clamp<double>(compression[key].number(0), 0, UINT32_MAX));
  };
  const std::string_view source =
      buffer_bytes(compression["buffer"].index(), size("byteOffset"), size("byteLength"));
  const auto* data = reinterpret_cast<const unsigned char*>(source.data());
  const size_t count = size("count");
  const size_t stride = size("byteStride");
  const std::string mode = compression["mode"].text();
  const std::string filter = compression["filter"].text();
  const bool is_vertices = mode == "ATTRIBUTES";
  // The decoders assert these rather than check them.
  const bool fits =
      (is_vertices ? stride > 0 && stride <= 256 && stride % 4 == 0 : stride == 2 || stride == 4) &&
      (mode != "TRIANGLES" || count % 3 == 0) &&
      (filter != "OCTAHEDRAL" || stride == 4 || stride == 8) &&
      (filter != "QUATERNION" || stride == 8) && (filter != "EXPONENTIAL" || stride % 4 == 0);
  if (!fits || count > most_elements) reject("its meshopt compression is malformed");
  if (!is_vertices && mode != "TRIANGLES" && mode != "INDICES") {
    reject("unknown meshopt mode {}", in_quotes(one_line(mode)));
  }
  if (!filter.empty() && filter != "NONE" && filter != "OCTAHEDRAL" && filter != "QUATERNION" &&
      filter != "EXPONENTIAL") {
    reject("unknown meshopt filter {}", in_quotes(one_line(filter)));
  }
  // meshopt's best ratio is 2 bits for 16 bytes, so a larger output cannot be real.
  if (count * stride > 64 * source.size()) reject("its meshopt data is cut short");
  std::string bytes(count * stride, '\0');
  int status = 0;
  if (is_vertices) {
    status = meshopt_decodeVertexBuffer(bytes.data(), count, stride, data, source.size());
  } else if (mode == "TRIANGLES") {
    status = meshopt_decodeIndexBuffer(bytes.data(), count, stride, data, source.size());
  } else {
    status = meshopt_decodeIndexSequence(bytes.data(), count, stride, data, source.size());
  }
  if (status != 0) reject("its meshopt data is damaged");
  if (filter == "OCTAHEDRAL") meshopt_decodeFilterOct(bytes.data(), count, stride);
  if (filter == "QUATERNION") meshopt_decodeFilterQuat(bytes.data(), count, stride);
  if (filter == "EXPONENTIAL") meshopt_decodeFilterExp(bytes.data(), count, stride);
  return bytes;
}

std::string_view GltfFile::view_bytes(int view) {
  const tinygltf::BufferView& stated = entry_at(model_.bufferViews, view, "buffer view");
  const Json compression(stated.extensions, "EXT_meshopt_compression");
  if (!compression) return buffer_bytes(stated.buffer, stated.byteOffset, stated.byteLength);
  if (!decompressed_views_.contains(view)) decompressed_views_[view] = decompress(compression);
  return decompressed_views_[view];
}

std::string GltfFile::image_bytes(int image) {
  const tinygltf::Image& stated = entry_at(model_.images, image, "image");
  return stated.bufferView >= 0 ? std::string(view_bytes(stated.bufferView))
                                : uri_bytes(stated.uri);
}

size_t GltfFile::width_of(int accessor) const {
  return tinygltf::GetNumComponentsInType(entry_at(model_.accessors, accessor, "accessor").type);
}

template <typename Number>
std::vector<Number> GltfFile::numbers(int accessor, size_t width) {
  const tinygltf::Accessor& stated = entry_at(model_.accessors, accessor, "accessor");
  try {
    if (width_of(accessor) != width) {
      reject("its elements have {} numbers, not {}", width_of(accessor), width);
    }
    if (stated.count > most_elements) {
      reject("{} elements are more than the limit of {}", stated.count, most_elements);
    }
    std::vector<Number> values;
    if (stated.bufferView < 0) {
      // An accessor without a buffer view is all zeros and costs the file nothing. A real one goes
      // with as many stored vertices or keys, so the file's size bounds its count.
      if (stated.count > limits::mebibyte + 16 * bytes_read_) {
        reject("{} elements without a buffer view are too many for a file this small",
               stated.count);
      }
      values.resize(stated.count * width);
    } else {
      const std::string_view bytes = view_bytes(stated.bufferView);
      values =
          read_numbers<Number>(bytes, {stated.componentType, stated.count, width, stated.byteOffset,
                                       model_.bufferViews[stated.bufferView].byteStride});
    }
    const auto& sparse = stated.sparse;
    if (!sparse.isSparse) return values;
    const size_t count = sparse.count;
    const auto places = read_numbers<uint32_t>(
        view_bytes(sparse.indices.bufferView),
        {sparse.indices.componentType, count, 1, static_cast<size_t>(sparse.indices.byteOffset)});
    const auto changes = read_numbers<Number>(
        view_bytes(sparse.values.bufferView),
        {stated.componentType, count, width, static_cast<size_t>(sparse.values.byteOffset)});
    for (size_t i = 0; i < count; ++i) {
      if (places[i] >= stated.count) reject("sparse index {} is out of range", places[i]);
      std::copy_n(&changes[i * width], width, &values[places[i] * width]);
    }
    return values;
  } catch (const Error& error) {
    reject("accessor {}: {}", accessor, error.what());
  }
}

std::vector<float> GltfFile::floats(int accessor, size_t width) {
  std::vector<float> values = numbers<float>(accessor, width);
  if (const float one = normalization_scale(model_.accessors[accessor]); one != 1) {
    for (float& value : values) value = std::max(value / one, -1.0F);
  }
  return values;
}

std::vector<uint32_t> GltfFile::integers(int accessor) { return numbers<uint32_t>(accessor, 1); }

}  // namespace chiaro::importer
