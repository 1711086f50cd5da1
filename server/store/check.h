// Finds damage, in the same way for a running daemon, a stopped one's folder and a backup.
#pragma once

#include "server/store/scenes/survey.h"

namespace chiaro::store {

using Damage = pb::CheckScenesResponse::Damage;

// Of the scene's rows and of every blob that it needs. `blobs` inspects.
std::vector<Damage> damage_of(const SceneSurvey& survey, BlobIndex& blobs);

// What SQLite finds wrong with its own structure.
std::vector<Damage> damage_of(Database& database);

// All that a database file holds, read without changing it.
struct DatabaseSurvey {
  // Throws if the file cannot be read as one of Chiaro's databases.
  explicit DatabaseSurvey(const std::filesystem::path& file);

  std::vector<Damage> damage(BlobIndex& blobs) const;
  Digests mentioned() const;

  // Empty for release 0.1.0's format.
  std::string identity;
  // The newest revision of each name that was ever used.
  std::map<std::string, uint64_t> revisions;
  std::vector<SceneSurvey> scenes;
  std::vector<Damage> structural_damage;
};

}  // namespace chiaro::store
