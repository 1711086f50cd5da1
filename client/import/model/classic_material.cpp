#include "client/import/model/classic_material.h"

#include "proto/base/error.h"

namespace chiaro::importer {
namespace {

void set_map(pb::Material::Map& map, const ClassicMap& classic, const std::string& image) {
  map = classic.sampling;
  map.set_image(image);
  if (classic.offset == glm::dvec2(0) && classic.scale == glm::dvec2(1)) return;
  // The file's v runs upward and ours downward, on both sides of the transform.
  for (const double number : {classic.scale.x, 0.0, classic.offset.x, 0.0, classic.scale.y,
                              1 - classic.scale.y - classic.offset.y}) {
    map.add_transform(static_cast<float>(number));
  }
}

}  // namespace

std::string ClassicMaterials::color_image(const std::string& color, const std::string& opacity) {
  const auto [entry, is_new] = color_images_.try_emplace({color, opacity});
  if (!is_new || (color.empty() && opacity.empty())) return entry->second;
  if (opacity.empty()) {
    return entry->second =
               builder_.add_image(color, [&] { return Builder::image_blob(read_(color)); });
  }
  return entry->second = builder_.add_image(opacity, [&] {
    const Pixels mask = decode_pixels(read_(opacity));
    const Pixels base = color.empty() ? Pixels{1, 1, std::string(4, '\xff')}
                                      : at_path(color, [&] { return decode_pixels(read_(color)); });
    // Exporters give the colour image as the opacity map to mean "use its alpha channel".
    if (color == opacity) return Builder::image_blob(read_(color));
    return Builder::raw_image(with_alpha(base, mask));
  });
}

std::string ClassicMaterials::normal_image(const std::string& file) {
  const auto [entry, is_new] = normal_images_.try_emplace(file);
  if (!is_new || file.empty()) return entry->second;
  return entry->second = builder_.add_image(file, [&] {
    std::string bytes = read_(file);
    if (!looks_like_normal_map(decode_pixels(bytes))) reject("height maps are not supported");
    return Builder::image_blob(std::move(bytes));
  });
}

uint32_t ClassicMaterials::add(const ClassicMaterial& classic, std::string_view name) {
  const std::string& color_file = classic.color_map.file;
  std::string image = color_image(color_file, classic.opacity_map.file);
  const bool is_masked = !image.empty() && !classic.opacity_map.file.empty();
  if (image.empty()) image = color_image(color_file, "");

  pb::Material material;
  std::optional<glm::dvec3> color = classic.color;
  if (!image.empty()) {
    set_map(*material.mutable_base_color_map(),
            color_file.empty() ? classic.opacity_map : classic.color_map, image);
    // In the programs that write these formats a texture replaces the colour, and what they store
    // beside it is a leftover grey or black.
    if (!color_file.empty()) color = glm::dvec3(1);
  }
  const double opacity = std::clamp(classic.opacity, 0.0, 1.0);
  if (color || opacity < 1) {
    set_numbers(material.mutable_base_color(), glm::vec4(color.value_or(glm::dvec3(1)), opacity));
  }
  if (opacity < 1 || is_masked) material.set_alpha_mode(pb::Material::ALPHA_MODE_BLEND);
  if (const std::string normals = normal_image(classic.bump_map.file); !normals.empty()) {
    set_map(*material.mutable_normal_map(), classic.bump_map, normals);
    material.set_normal_scale(static_cast<float>(classic.bump_scale));
  }
  return builder_.add_material(std::move(material), name);
}

}  // namespace chiaro::importer
