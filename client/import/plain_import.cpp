// Joins an OBJ, PLY or STL model with the materials that it names.
#include "client/import/classic_material.h"
#include "client/import/readers.h"
#include "client/import/words.h"

namespace chiaro {
namespace {

using Library = std::map<std::string, ClassicMaterial>;

// One to three numbers. Those left out are `fallback`, or else equal the first.
glm::dvec3 read_numbers(Words& words, std::optional<double> fallback) {
  const double first = words.number();
  glm::dvec3 numbers(first, glm::dvec2(fallback.value_or(first)));
  double number = 0;
  for (int i = 1; i < 3 && parse_word(words.peek(), number); ++i) numbers[i] = words.number();
  return numbers;
}

ClassicMap read_map(Words& words, const std::filesystem::path& folder, double* bump_scale) {
  ClassicMap map;
  while (words.peek().starts_with('-')) {
    const std::string_view option = words.next();
    if (option == "-o") {
      map.offset = read_numbers(words, 0);
    } else if (option == "-s") {
      map.scale = read_numbers(words, 1);
    } else if (option == "-t" || option == "-mm") {
      read_numbers(words, 0);
    } else if (option == "-bm" && bump_scale != nullptr) {
      *bump_scale = words.number();
    } else if (words.next() == "on" && option == "-clamp") {
      map.sampling.set_wrap_u(pb::Material::Map::WRAP_CLAMP);
      map.sampling.set_wrap_v(pb::Material::Map::WRAP_CLAMP);
    }
  }
  std::string_view name = trimmed(words.rest_of_line());
  if (name.size() > 1 && name.starts_with('"')) name = name.substr(1, name.size() - 2);
  if (!name.empty()) map.file = (folder / name).string();
  return map;
}

void read_statement(const std::string& keyword, Words& words, const std::filesystem::path& folder,
                    ClassicMaterial& material, bool& has_dissolve) {
  if (keyword == "kd") {
    material.color = read_numbers(words, std::nullopt);
  } else if (keyword == "d") {
    if (words.peek() == "-halo") words.next();
    material.opacity = words.number();
    has_dissolve = true;
  } else if (keyword == "tr" && !has_dissolve) {
    // Some programs write opacity here, and none means a wholly invisible material.
    if (const double clear = words.number(); clear < 1) material.opacity = 1 - clear;
  } else if (keyword == "map_kd") {
    material.color_map = read_map(words, folder, nullptr);
  } else if (keyword == "map_d") {
    material.opacity_map = read_map(words, folder, nullptr);
  } else if (keyword == "norm" || keyword == "bump" || keyword == "map_bump") {
    material.bump_map = read_map(words, folder, &material.bump_scale);
  }
}

void read_library(const std::string& name, Builder& builder, Library& library) {
  const std::string text = decode_text(builder.read_companion(name));
  const std::filesystem::path folder = std::filesystem::path(name).parent_path();
  ClassicMaterial* material = nullptr;
  bool has_dissolve = false;
  Words lines(text);
  for (int line = 1; !lines.done(); ++line) {
    Words words(lines.rest_of_line());
    const std::string keyword = lower_case(words.next());
    try {
      if (keyword == "newmtl") {
        material = &library[std::string(trimmed(words.rest_of_line()))];
        has_dissolve = false;
      } else if (material != nullptr) {
        read_statement(keyword, words, folder, *material, has_dissolve);
      }
    } catch (const Error& error) {
      builder.warn(fmt::format("{}:{} is skipped: {}", name, line, error.what()));
    }
  }
}

// False if one was missing.
bool read_libraries(const PlainModel& plain, Builder& builder, Library& library) {
  bool complete = true;
  for (const std::string& line : std::set(plain.libraries.begin(), plain.libraries.end())) {
    // The line is one name with spaces, or several names.
    std::vector<std::string> names = split(line, ' ');
    std::erase(names, "");
    const auto is_library = [](const auto& name) { return lower_case(name).ends_with(".mtl"); };
    if (!std::ranges::all_of(names, is_library)) names = {line};
    for (const std::string& name : names) {
      try {
        read_library(name, builder, library);
      } catch (const Error& error) {
        builder.warn(fmt::format("materials {} are left out: {}", shown(name), error.what()));
        complete = false;
      }
    }
  }
  return complete;
}

}  // namespace

void import_plain(PlainModel plain, Builder& builder) {
  for (const std::string& warning : plain.warnings) builder.warn(warning);
  Library library;
  library[""].color_map.file = plain.texture;
  const bool complete = read_libraries(plain, builder, library) && !plain.libraries.empty();
  ClassicMaterials materials(builder,
                             [&](const auto& name) { return builder.read_companion(name); });
  std::map<std::string, uint32_t> added;
  for (PlainPart& part : plain.parts) {
    for (Section& section : part.geometry.sections) {
      const std::string& name = plain.materials[section.material];
      if (!added.contains(name)) {
        if (complete && !library.contains(name)) {
          builder.warn(fmt::format("material {} is in no library", shown(name)));
        }
        added[name] = materials.add(library[name], name.empty() ? "default" : name);
      }
      section.material = added[name];
    }
    const auto use = builder.add_mesh(std::move(part.geometry));
    if (!use) continue;
    const uint32_t node = builder.add_node(part.name.empty() ? "mesh" : part.name, std::nullopt);
    builder.show_mesh(node, *use);
    if (part.origin == glm::dvec3(0)) continue;
    set_numbers(builder.node(node).mutable_translation(), part.origin);
  }
}

}  // namespace chiaro
