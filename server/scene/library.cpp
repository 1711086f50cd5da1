#include "server/scene/library.h"

#include <list>
#include <mutex>
#include <unordered_map>
#include <variant>

#include "proto/base/array.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check_asset.h"
#include "proto/schema/parsed_size.h"
#include "server/scene/model.h"
#include "server/scene/offsets.h"
#include "server/shapes/shapes.h"
#include "server/styles/builtin.h"

namespace chiaro::scene {

template <typename Kind>
using Shared = std::shared_ptr<const Kind>;

struct CachedAsset {
  // A mesh is held as a model of one node, so that an object can name it directly.
  std::variant<Shared<Model>, Shared<ImageAsset>, Shared<geometry::Vertices>,
               Shared<geometry::Mesh>, Shared<Offsets>, Shared<std::vector<glm::dvec3>>>
      asset;
  size_t bytes = 0;
  std::optional<MeshSummary> mesh;
  std::vector<std::string> needs;
};

namespace {

CachedAsset image_entry(const std::string& reference, Image pixels) {
  auto image = std::make_shared<ImageAsset>(ImageAsset{reference, std::move(pixels)});
  const std::vector<uint8_t>& bytes = image->image.pixels;
  for (size_t i = 3; i < bytes.size() && image->opaque; i += 4) image->opaque = bytes[i] == 255;
  return {.asset = image, .bytes = bytes.size()};
}

Image unpack_image(const pb::RawImage& raw) {
  if (std::min(raw.width(), raw.height()) == 0 ||
      std::max(raw.width(), raw.height()) > limits::image_side) {
    reject("an image's sides must be from 1 to {}, not {}x{}", limits::image_side, raw.width(),
           raw.height());
  }
  if (raw.pixels().size() != size_t{4} * raw.width() * raw.height()) {
    reject("a {}x{} image cannot be {} bytes", raw.width(), raw.height(), raw.pixels().size());
  }
  return {raw.width(), raw.height(), unpacked<uint8_t>(raw.pixels())};
}

geometry::MeshLayout unpack_layout(const pb::Mesh& mesh) {
  geometry::MeshLayout layout{.triangles = unpacked<glm::uvec3>(mesh.indices()),
                              .colors = unpacked<glm::vec4>(mesh.colors()),
                              .joints = unpacked<uint16_t>(mesh.joints()),
                              .weights = unpacked<float>(mesh.weights())};
  uint32_t first = 0;
  for (const auto& submesh : mesh.sections()) {
    layout.submeshes.push_back({first, submesh.triangle_count()});
    first += submesh.triangle_count();
  }
  if (layout.submeshes.empty()) {
    layout.submeshes.push_back({0, static_cast<uint32_t>(layout.triangles.size())});
  }
  for (const std::string& uvs : mesh.uvs()) layout.uvs.push_back(unpacked<glm::vec2>(uvs));
  for (const auto& attribute : mesh.attributes()) {
    layout.attributes[attribute.name()] = unpacked<float>(attribute.values());
  }
  for (const auto& target : mesh.morph_targets()) {
    layout.morph_targets.push_back(
        {unpacked<glm::vec3>(target.positions()), unpacked<glm::vec3>(target.normals())});
  }
  return layout;
}

CachedAsset mesh_entry(const std::string& reference, const pb::Mesh& source) {
  const MeshSummary summary = check_mesh(source);
  geometry::MeshLayout layout = unpack_layout(source);
  layout.meridian_tangents = reference == "builtin:sphere";
  auto model = std::make_shared<Model>();
  model->reference = reference;
  model->meshes.push_back(
      std::make_shared<geometry::Mesh>(std::move(layout),
                                       geometry::Vertices{unpacked<glm::vec3>(source.positions()),
                                                          unpacked<glm::vec3>(source.normals())},
                                       unpacked<glm::vec4>(source.tangents())));
  pb::Model::Node& node = *model->data.add_nodes();
  node.set_name("mesh");
  node.set_mesh(0);
  for (int i = 0; i < summary.submeshes; ++i) {
    model->data.add_materials()->set_name(std::to_string(i));
    node.add_materials(i);
  }
  return {.asset = model, .bytes = model->meshes[0]->bytes(), .mesh = summary};
}

CachedAsset offsets_entry(Offsets offsets) {
  CachedAsset entry{.bytes = offsets.bytes()};
  if (is_digest(offsets.model)) entry.needs.push_back(offsets.model);
  entry.asset = std::make_shared<Offsets>(std::move(offsets));
  return entry;
}

std::string builtin_name(const std::string& reference, std::vector<std::string> names,
                         std::string_view kind) {
  std::string name = lower_case(reference.substr(builtin_prefix.size()));
  if (std::ranges::count(names, name) == 0) {
    reject("there is no built-in {} {}{}", kind, in_quotes(name), suggestion(name, names));
  }
  return name;
}

}  // namespace

struct AssetLibrary::State {
  BlobReader read;
  WasStored was_stored;
  size_t budget = 0;

  mutable std::mutex mutex;
  // Most recently used first.
  std::list<std::pair<std::string, CachedAsset>> entries;
  std::unordered_map<std::string, decltype(entries)::iterator> places;
  size_t held = 0;

  // `make` runs unlocked, so two threads may both make an entry; the first one is kept.
  CachedAsset cached(const std::string& key, const std::function<CachedAsset()>& make) {
    std::unique_lock lock(mutex);
    if (!places.contains(key)) {
      lock.unlock();
      CachedAsset made = make();
      lock.lock();
      if (!places.contains(key)) {
        held += made.bytes;
        places[key] = entries.emplace(entries.begin(), key, std::move(made));
      }
    }
    entries.splice(entries.begin(), entries, places[key]);
    CachedAsset entry = entries.front().second;
    while (held > budget && entries.size() > 1) {
      held -= entries.back().second.bytes;
      places.erase(entries.back().first);
      entries.pop_back();
    }
    return entry;
  }

  // `as_part` keeps a chain of models that name each other from recursing.
  CachedAsset blob(const std::string& digest, bool as_part = false) {
    if (!is_digest(digest)) reject("{} is not a digest", in_quotes(one_line(digest)));
    return cached(digest, [&] { return decode(digest, read(digest), as_part); });
  }

  CachedAsset decode(const std::string& digest, std::string_view bytes, bool as_part) {
    if (is_image_file(bytes)) return image_entry(digest, decode_image(bytes));
    check_parsed_size(*pb::Asset::descriptor(), bytes);
    pb::Asset asset;
    if (!asset.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) asset.Clear();
    if (asset.has_mesh()) return mesh_entry(digest, asset.mesh());
    if (asset.has_image()) return image_entry(digest, unpack_image(asset.image()));
    if (asset.has_offsets()) return offsets_entry(unpack_offsets(asset.offsets()));
    if (asset.has_model() && as_part) reject("a model cannot be part of another model");
    if (asset.has_model()) return model_entry(digest, std::move(*asset.mutable_model()));
    if (!asset.has_vertices()) reject("this is not a PNG or JPEG image, a mesh or a model");
    check_vertices(asset.vertices());
    return {.asset = std::make_shared<geometry::Vertices>(
                geometry::Vertices{unpacked<glm::vec3>(asset.vertices().positions()),
                                   unpacked<glm::vec3>(asset.vertices().normals()), digest}),
            .bytes = bytes.size()};
  }

  CachedAsset model_entry(const std::string& digest, pb::Model data) {
    auto model = std::make_shared<Model>();
    CachedAsset entry{.asset = model, .bytes = data.SpaceUsedLong()};
    std::vector<MeshSummary> summaries;
    for (const std::string& reference : data.meshes()) {
      const CachedAsset part = blob(reference, true);
      if (!part.mesh) reject("{} is not a mesh", reference);
      summaries.push_back(*part.mesh);
      model->meshes.push_back(std::get<Shared<Model>>(part.asset)->meshes[0]);
      entry.needs.push_back(reference);
      // The model keeps its meshes alive after their own entries have gone.
      entry.bytes += part.bytes;
    }
    check_model(data, summaries);
    for (const pb::Material& material : data.materials()) {
      for (const auto* map : {&material.base_color_map(), &material.normal_map()}) {
        if (map->image().empty()) continue;
        as<ImageAsset>(blob(map->image(), true), "an image");
        entry.needs.push_back(map->image());
      }
    }
    model->reference = digest;
    model->data = std::move(data);
    return entry;
  }

  template <typename Kind>
  static Shared<Kind> as(const CachedAsset& entry, std::string_view kind) {
    const auto* asset = std::get_if<Shared<Kind>>(&entry.asset);
    if (asset == nullptr) reject("the blob is not {}", kind);
    return *asset;
  }
};

AssetLibrary::AssetLibrary(BlobReader read, size_t budget_bytes, WasStored was_stored)
    : state_(std::make_unique<State>()) {
  state_->read = std::move(read);
  state_->was_stored = std::move(was_stored);
  state_->budget = budget_bytes;
}

AssetLibrary::~AssetLibrary() = default;

std::vector<std::string> AssetLibrary::admit(const std::string& digest, std::string_view bytes) {
  return state_->cached(digest, [&] { return state_->decode(digest, bytes, false); }).needs;
}

Shared<Model> AssetLibrary::model(const std::string& reference) {
  const auto build = [&] {
    const std::string name = builtin_name(reference, shapes::builtin_shape_names(), "shape");
    return mesh_entry(std::string(builtin_prefix) + name, shapes::build_shape(name));
  };
  const bool built_in = reference.starts_with(builtin_prefix);
  return State::as<Model>(
      built_in ? state_->cached("shape " + reference, build) : state_->blob(reference), "a model");
}

Shared<ImageAsset> AssetLibrary::image(const std::string& reference) {
  const auto draw = [&] {
    return image_entry(reference, styles::draw_builtin_image(builtin_name(
                                      reference, styles::builtin_image_names(), "image")));
  };
  const bool built_in = reference.starts_with(builtin_prefix);
  return State::as<ImageAsset>(
      built_in ? state_->cached("image " + reference, draw) : state_->blob(reference), "an image");
}

Shared<geometry::Vertices> AssetLibrary::vertices(const std::string& reference) {
  return State::as<geometry::Vertices>(state_->blob(reference), "a set of vertices");
}

Shared<geometry::Mesh> AssetLibrary::derived_mesh(
    const std::string& key, const std::function<Shared<geometry::Mesh>()>& make) {
  const CachedAsset entry = state_->cached("derived " + digest_of(key), [&] {
    const Shared<geometry::Mesh> mesh = make();
    // Poses are cheap to redo and rarely come back, so they weigh more and leave sooner.
    return CachedAsset{.asset = mesh, .bytes = mesh->bytes() * 4};
  });
  return std::get<Shared<geometry::Mesh>>(entry.asset);
}

Shared<std::vector<glm::dvec3>> AssetLibrary::derived_points(
    const std::string& key, const std::function<std::vector<glm::dvec3>()>& make) {
  const CachedAsset entry = state_->cached("points " + digest_of(key), [&] {
    const auto points = std::make_shared<const std::vector<glm::dvec3>>(make());
    return CachedAsset{.asset = points, .bytes = points->size() * sizeof(glm::dvec3)};
  });
  return std::get<Shared<std::vector<glm::dvec3>>>(entry.asset);
}

Shared<Offsets> AssetLibrary::offsets(const std::string& reference) {
  try {
    Shared<Offsets> paint = State::as<Offsets>(state_->blob(reference), "paint");
    model(paint->model);
    return paint;
  } catch (const Error& error) {
    if (error.code() != Code::precondition || !state_->was_stored || !state_->was_stored(reference))
      throw;
    return nullptr;
  }
}

Shared<Offsets> AssetLibrary::derived_offsets(const std::string& key,
                                              const std::function<Offsets()>& make) {
  return std::get<Shared<Offsets>>(
      state_->cached("offsets " + key, [&] { return offsets_entry(make()); }).asset);
}

size_t AssetLibrary::bytes_held() const {
  const std::lock_guard lock(state_->mutex);
  return state_->held;
}

}  // namespace chiaro::scene
