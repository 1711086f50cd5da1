// tinygltf silently drops what it cannot parse, and refuses compressed geometry. So the JSON is
// checked first, and the parts that tinygltf would mishandle are hidden from it.
#include <algorithm>
#include <climits>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "client/import/gltf/file.h"
#include "proto/base/array.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

using Document = nlohmann::json;

// Returns the JSON chunk, and leaves the binary chunk in `bytes`.
std::string split_container(std::string& bytes) {
  constexpr size_t header = 12;
  constexpr size_t chunk_header = 8;
  if (bytes.size() < header + chunk_header) reject("the file is cut short");
  const auto version = element_at<uint32_t>(bytes, 1);
  const size_t length = element_at<uint32_t>(bytes, 2);
  if (version != 2) reject("glTF version {} is not supported; only 2 is", version);
  if (length > bytes.size()) {
    reject("the file is cut short: it has {} of {} bytes", bytes.size(), length);
  }
  const std::string_view all = std::string_view(bytes).substr(0, length);
  const auto chunk_at = [&](size_t at, std::string_view type) {
    if (at + chunk_header > all.size() || all.substr(at + 4, 4) != type) return all.substr(0, 0);
    const size_t size = element_at<uint32_t>(all.substr(at), 0);
    if (size > all.size() - at - chunk_header) reject("a chunk runs past the end of the file");
    return all.substr(at + chunk_header, size);
  };
  std::string text(chunk_at(header, "JSON"));
  const auto binary = chunk_at(header + chunk_header + text.size(), std::string_view("BIN\0", 4));
  bytes.erase(0, binary.data() - bytes.data()).resize(binary.size());
  text.erase(text.find_last_not_of('\0') + 1);
  return text;
}

Document parse_json(const std::string& text) {
  if (!trimmed(text).starts_with('{')) reject("this is not a glTF file");
  constexpr int deepest = 64;
  int depth = 0;
  bool quoted = false;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\\')
      ++i;
    else if (text[i] == '"')
      quoted = !quoted;
    else if (!quoted && (text[i] == '[' || text[i] == '{'))
      ++depth;
    else if (!quoted && (text[i] == ']' || text[i] == '}'))
      --depth;
    if (depth > deepest) reject("the JSON is nested more than {} deep", deepest);
  }
  try {
    return Document::parse(text);
  } catch (const Document::parse_error& error) {
    if (error.byte > text.size()) reject("the file is cut short");
    const auto before = std::string_view(text).substr(0, error.byte - 1);
    const auto found = trimmed(std::string_view(text).substr(before.size(), 12));
    throw Error(Code::invalid, "the JSON is malformed at " + in_quotes(one_line(found)), {},
                1 + static_cast<int>(std::ranges::count(before, '\n')));
  } catch (const Document::out_of_range&) {
    reject("the JSON holds a number that is too large");
  }
}

// A later minor version may be read as 2.0, unless `minVersion` says that it needs more.
void check_version(const Document& asset) {
  if (!asset.contains("version")) reject("this is not a glTF file");
  const std::string version = asset["version"].dump();
  if (!version.starts_with("\"2.") && version != "\"2\"") {
    reject("glTF version {} is not supported; only 2 is", one_line(version, 20));
  }
  const std::string needed = asset.value("minVersion", "");
  if (parse_number(needed) > 2) {
    reject("it needs glTF version {}; only 2.0 is supported", one_line(needed, 20));
  }
}

void check_integer(Document& value, const std::string& key) {
  const double number = value.is_number() ? value.get<double>() : -1;
  const double largest = key.starts_with("byte") ? UINT32_MAX : INT_MAX;
  if (number < 0 || number > largest || number != std::floor(number)) {
    reject("`{}` is {}, which is out of range or not a whole number", key,
           one_line(value.dump(), 40));
  }
  value = static_cast<uint64_t>(number);
}

void check_member(const std::string& key, Document& value) {
  static const std::set<std::string> integers{
      "buffer",   "bufferView", "byteLength", "byteOffset", "byteStride",
      "camera",   "count",      "index",      "input",      "inverseBindMatrices",
      "material", "mesh",       "mode",       "node",       "output",
      "sampler",  "scene",      "skin",       "source",     "texCoord"};
  static const std::map<std::string, size_t> vectors{
      {"translation", 3}, {"rotation", 4}, {"scale", 3}, {"matrix", 16}, {"baseColorFactor", 4}};
  // Some exporters write -1 for "none".
  const bool is_unset = value == -1 && (key == "skin" || key == "sampler" || key == "texCoord");
  if ((integers.contains(key) && !is_unset) || (key == "indices" && !value.is_object())) {
    check_integer(value, key);
  }
  const bool lists_nodes = key == "nodes" && !value.empty() && !value.front().is_object();
  if (key == "children" || key == "joints" || key == "attributes" || lists_nodes) {
    for (Document& index : value) check_integer(index, key);
  }
  // A normal map's `scale` is one number.
  if (const auto size = vectors.find(key); size != vectors.end() && !value.is_number()) {
    if (value.size() != size->second || !std::ranges::all_of(value, &Document::is_number)) {
      reject("`{}` is not {} numbers: {}", key, size->second, one_line(value.dump(), 60));
    }
  }
}

void check_members(Document& value) {
  if (!value.is_structured()) return;
  for (const auto& member : value.items()) {
    if (value.is_object()) {
      if (member.key() == "extras" || member.key() == "extensions") continue;
      check_member(member.key(), member.value());
    }
    check_members(member.value());
  }
}

// Moves `indices` among the attributes, since tinygltf's check of it fails on accessors without a
// buffer view.
void hide_indices(Document& document) {
  for (Document& mesh : document["meshes"]) {
    for (Document& primitive : mesh["primitives"]) {
      if (!primitive["attributes"].is_object()) reject("a primitive has no attributes");
      if (!primitive.contains("indices")) continue;
      primitive["attributes"][indices_attribute] = primitive["indices"];
      primitive.erase("indices");
    }
  }
}

// tinygltf drops animation channels without a target node. They are kept so that we can warn of
// them.
void keep_pointer_channels(Document& document) {
  for (Document& animation : document["animations"]) {
    for (Document& channel : animation["channels"]) {
      if (!channel.contains("sampler")) reject("an animation's channel has no sampler");
      channel["target"].emplace("node", -1);
      channel["target"].emplace("path", "");
    }
  }
}

}  // namespace

GltfFile::GltfFile(std::string bytes, CompanionReader companions) try
    : companions_(std::move(companions)), bytes_read_(bytes.size()) {
  const bool is_container = bytes.starts_with("glTF");
  Document document = parse_json(decode_text(is_container ? split_container(bytes) : bytes));
  check_version(document["asset"]);
  check_members(document);
  hide_indices(document);
  keep_pointer_channels(document);
  Document buffers = std::exchange(document["buffers"], {});
  Document images = std::exchange(document["images"], {});

  const std::string text = document.dump();
  std::string error;
  std::string warning;
  if (!tinygltf::TinyGLTF().LoadASCIIFromString(&model_, &error, &warning, text.data(), text.size(),
                                                "")) {
    reject("the glTF is malformed: {}", split(error, '\n').front());
  }
  for (Document& buffer : buffers) {
    model_.buffers.emplace_back().uri =
        std::move(buffer.emplace("uri", "").first->get_ref<std::string&>());
  }
  if (is_container && !model_.buffers.empty() && model_.buffers[0].uri.empty()) {
    buffers_[0] = std::move(bytes);
  }
  for (const Document& stated : images) {
    tinygltf::Image& image = model_.images.emplace_back();
    image.name = stated.value("name", "");
    image.uri = stated.value("uri", "");
    image.bufferView = stated.value("bufferView", -1);
  }
} catch (const Document::type_error&) {
  reject("the glTF is malformed: a value has the wrong type");
}

}  // namespace chiaro::importer
