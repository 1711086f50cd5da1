#include "client/import/readers.h"

#include "client/import/assimp/import.h"
#include "client/import/gltf/import.h"
#include "client/import/model/tokenizer.h"
#include "client/import/plain/import.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

// Warns of text that is not UTF-8. That does no harm in a comment, but garbles a name.
void warn_of_code_page(std::string_view bytes, Builder& builder) {
  if (bytes.find('\0') != std::string_view::npos || is_utf8(bytes)) return;
  Tokenizer lines(bytes);
  for (int number = 1; !lines.done(); ++number) {
    const std::string_view line = trimmed(lines.rest_of_line());
    if (line.starts_with('#') || line.starts_with(';') || line.starts_with("comment")) continue;
    if (line.starts_with("format binary")) return;
    if (line_of_doubtful_encoding(line) == 0) continue;
    return builder.warn(fmt::format(
        "line {} is not UTF-8, and was read as Windows-1252; save the file as UTF-8", number));
  }
}

void read_model(const std::string& extension, std::string bytes, Builder& builder) {
  // The file's bytes are freed before the meshes are built.
  const auto plain = [&](PlainModel (*read)(std::string_view)) {
    PlainModel model = read(bytes);
    std::string().swap(bytes);
    import_plain(std::move(model), builder);
  };
  if (bytes.empty()) reject("the file is empty");
  warn_of_code_page(bytes, builder);
  if (extension == ".obj") return plain(read_obj);
  if (extension == ".ply") return plain(read_ply);
  if (extension == ".stl") return plain(read_stl);
  if (extension == ".fbx") return import_fbx(std::move(bytes), builder);
  if (extension == ".dae") return import_collada(bytes, builder);
  if (extension == ".gltf" || extension == ".glb" || extension == ".vrm") {
    return import_gltf(std::move(bytes), builder);
  }
  reject(
      "this is not a model; its name must end in .gltf, .glb, .vrm, .obj, .ply, .stl, .fbx or "
      ".dae");
}

}  // namespace

pb::ImportResult import_bytes(const std::filesystem::path& file, std::string bytes,
                              CompanionReader companions) {
  Builder builder(file, std::move(companions));
  read_model(lower_case(file.extension().string()), std::move(bytes), builder);
  return std::move(builder).finish();
}

}  // namespace chiaro::importer
