#include "client/import/assimp/file.h"

#include <assimp/config.h>

#include <algorithm>
#include <assimp/DefaultLogger.hpp>
#include <assimp/Importer.hpp>

#include "client/import/collada/prepare.h"
#include "client/import/fbx/prepare.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

// Assimp skips what it cannot read, and says so only to its log.
class ErrorLog : public Assimp::LogStream {
 public:
  explicit ErrorLog(std::vector<std::string>& lines) : lines_(lines) {
    Assimp::DefaultLogger::create("", Assimp::Logger::NORMAL, 0);
    Assimp::DefaultLogger::get()->attachStream(this, Assimp::Logger::Err);
  }
  ErrorLog(const ErrorLog&) = delete;
  ErrorLog& operator=(const ErrorLog&) = delete;
  ~ErrorLog() override {
    Assimp::DefaultLogger::get()->detachStream(this, Assimp::Logger::Err);
    Assimp::DefaultLogger::kill();
  }

  void write(const char* message) override {
    // Each message starts with its severity and thread, up to a colon.
    const std::string_view line = message;
    for (const char* harmless : {"no material assigned", "tangent layer", "binormal layer"}) {
      if (line.find(harmless) != std::string_view::npos) return;
    }
    lines_.push_back(one_line(trimmed(line.substr(line.find(':') + 1))));
  }

 private:
  std::vector<std::string>& lines_;
};

AssimpFile load(PreparedFile prepared, const char* extension) {
  AssimpFile file{.notes = std::move(prepared.notes)};
  const std::string& bytes = prepared.bytes;
  std::vector<std::string> complaints;
  ErrorLog log(complaints);
  Assimp::Importer importer;
  importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  if (importer.ReadFileFromMemory(bytes.data(), bytes.size(), 0, extension) == nullptr) {
    reject("the file is damaged: {}", one_line(importer.GetErrorString()));
  }
  file.scene.reset(importer.GetOrphanedScene());
  for (const std::string& complaint : complaints) {
    const bool is_unreadable =
        complaint.starts_with("FBX-Parser") || complaint.find("out of range") != std::string::npos;
    if (is_unreadable) reject("the file is damaged: {}", complaint);
    file.notes.warnings.push_back(complaint);
  }
  return file;
}

template <typename Number>
Number setting(const aiScene& scene, const std::string& key, Number fallback) {
  if (scene.mMetaData != nullptr) scene.mMetaData->Get(key, fallback);
  return fallback;
}

glm::dmat4 fbx_to_world(const aiScene& scene) {
  glm::dmat3 turn(0);
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    const int axis = std::clamp(setting<int32_t>(scene, name, row), 0, 2);
    turn[axis][row++] = setting<int32_t>(scene, name + "Sign", 1) < 0 ? -1 : 1;
  }
  if (glm::determinant(turn) == 0) turn = glm::dmat3(1);
  const double centimetres =
      setting<double>(scene, "UnitScaleFactor", setting<float>(scene, "UnitScaleFactor", 1));
  return turn * (centimetres / 100);
}

}  // namespace

AssimpFile load_fbx(std::string bytes) {
  PreparedFile prepared = prepare_fbx(std::move(bytes));
  AssimpFile file = load(std::move(prepared), "fbx");
  file.is_fbx = true;
  file.to_world = fbx_to_world(*file.scene);
  return file;
}

// Assimp applies Collada's unit and up axis itself.
AssimpFile load_collada(std::string_view bytes) { return load(prepare_collada(bytes), "dae"); }

}  // namespace chiaro::importer
