#pragma once

#include "client/import/assimp/file.h"
#include "client/import/model/classic_material.h"

namespace chiaro::importer {

// Adds materials to the model as they are first asked for.
class AssimpMaterials {
 public:
  AssimpMaterials(const AssimpFile& file, Builder& builder);

  // The model's index for one of the file's materials.
  uint32_t use(unsigned material);

 private:
  const AssimpFile& file_;
  ClassicMaterials classic_;
  std::map<unsigned, uint32_t> added_;
};

}  // namespace chiaro::importer
