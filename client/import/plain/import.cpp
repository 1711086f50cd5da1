// Joins an OBJ, PLY or STL model with the materials that it names.
#include "client/import/plain/import.h"

#include "client/import/model/classic_material.h"
#include "client/import/model/tokenizer.h"

namespace chiaro::importer {
namespace {

using Library = std::map<std::string, ClassicMaterial>;

// One to three numbers. Those left out are `fallback`, or else equal the first.
glm::dvec3 read_numbers(Tokenizer& words, std::optional<double> fallback) {
  const double first = words.number();
  glm::dvec3 numbers(first, glm::dvec2(fallback.value_or(first)));
  double number = 0;
  for (int i = 1; i < 3 && parse_word(words.peek(), number); ++i) numbers[i] = words.number();
  return numbers;
}

void read_options(Tokenizer& words, ClassicMap& map, double* bump_scale) {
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
}

// Maya writes options after the file's name. Returns where they start, or the text's size if there
// are none.
size_t start_of_late_options(std::string_view text) {
  size_t start = text.size();
  for (const char* option : {" -bm ", " -o ", " -s ", " -t ", " -mm ", " -clamp ", " -imfchan "}) {
    start = std::min(start, text.find(option, text.find('.')));
  }
  return start;
}

ClassicMap read_map(Tokenizer& words, const std::filesystem::path& folder, double* bump_scale) {
  ClassicMap map;
  read_options(words, map, bump_scale);
  const std::string_view rest = words.rest_of_line();
  const size_t name_end = start_of_late_options(rest);
  std::string_view name = trimmed(rest.substr(0, name_end));
  Tokenizer late(rest.substr(name_end));
  read_options(late, map, bump_scale);
  if (name.size() > 1 && name.starts_with('"')) name = name.substr(1, name.size() - 2);
  if (!name.empty()) map.file = (folder / name).string();
  return map;
}

// `d` outranks `Tr`, and `norm` outranks `bump`, in whichever order a material states them.
struct Seen {
  bool dissolve = false;
  bool normal_map = false;
};

void read_statement(const std::string& keyword, Tokenizer& words,
                    const std::filesystem::path& folder, ClassicMaterial& material, Seen& seen) {
  if (keyword == "kd") {
    material.color = read_numbers(words, std::nullopt);
  } else if (keyword == "d") {
    if (words.peek() == "-halo") words.next();
    material.opacity = words.number();
    seen.dissolve = true;
  } else if (keyword == "tr" && !seen.dissolve) {
    // Some programs write opacity rather than transparency here. None intends an invisible
    // material, so 1 is ignored.
    if (const double clear = words.number(); clear < 1) material.opacity = 1 - clear;
  } else if (keyword == "map_kd") {
    material.color_map = read_map(words, folder, nullptr);
  } else if (keyword == "map_d") {
    material.opacity_map = read_map(words, folder, nullptr);
  } else if (keyword == "norm" ||
             (!seen.normal_map && (keyword == "bump" || keyword == "map_bump"))) {
    seen.normal_map = keyword == "norm";
    material.bump_scale = 1;
    material.bump_map = read_map(words, folder, &material.bump_scale);
  }
}

void read_library(const std::string& name, Builder& builder, Library& library) {
  const std::string text = decode_text(builder.read_companion(name));
  const std::filesystem::path folder = std::filesystem::path(name).parent_path();
  ClassicMaterial* material = nullptr;
  Seen seen;
  Tokenizer lines(text);
  for (int line = 1; !lines.done(); ++line) {
    Tokenizer words(lines.rest_of_line());
    const std::string keyword = lower_case(words.next());
    try {
      if (keyword == "newmtl") {
        material = &library[std::string(trimmed(words.rest_of_line()))];
        seen = {};
      } else if (material != nullptr) {
        read_statement(keyword, words, folder, *material, seen);
      }
    } catch (const Error& error) {
      builder.warn(fmt::format("{}:{} is skipped: {}", name, line, error.what()));
    }
  }
}

// An `mtllib` line is one name with spaces, or several names, perhaps in quotes.
std::vector<std::string> library_names(const std::string& line) {
  std::vector<std::string> names = split(line, line.starts_with('"') ? '"' : ' ');
  std::erase_if(names, [](const std::string& name) { return trimmed(name).empty(); });
  const auto is_library = [](const auto& name) { return lower_case(name).ends_with(".mtl"); };
  return std::ranges::all_of(names, is_library) ? names : std::vector{line};
}

// False if a library could not be read.
bool read_libraries(const PlainModel& plain, Builder& builder, Library& library) {
  bool complete = true;
  for (const std::string& line : std::set(plain.libraries.begin(), plain.libraries.end())) {
    for (const std::string& name : library_names(line)) {
      try {
        read_library(name, builder, library);
      } catch (const Error& error) {
        builder.warn(fmt::format("materials {} are left out: {}", quoted_word(name), error.what()));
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
    for (Submesh& submesh : part.geometry.submeshes) {
      const std::string& name = plain.materials[submesh.material];
      if (!added.contains(name)) {
        if (complete && !library.contains(name)) {
          builder.warn(fmt::format("material {} is in no library", quoted_word(name)));
        }
        added[name] = materials.add(library[name], name.empty() ? "default" : name);
      }
      submesh.material = added[name];
    }
    const auto use = builder.add_mesh(std::move(part.geometry));
    if (!use) continue;
    const uint32_t node = builder.add_node(part.name.empty() ? "mesh" : part.name, std::nullopt);
    builder.attach_mesh(node, *use);
    if (part.origin == glm::dvec3(0)) continue;
    set_numbers(builder.node(node).mutable_translation(), part.origin);
  }
}

}  // namespace chiaro::importer
