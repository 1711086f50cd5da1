#include "server/store/check.h"

#include "proto/base/text.h"
#include "server/store/database/format.h"

namespace chiaro::store {
namespace {

Damage damage_in(const StoredScene& scene, bool history_only, const std::string& what,
                 const std::string& blob = {}) {
  Damage damage;
  damage.set_scene(scene.name);
  damage.set_trash_revision(scene.in_trash ? scene.revision : 0);
  damage.set_blob(blob);
  damage.set_history_only(history_only);
  damage.set_description(fmt::format(
      "{}scene {}{}: {}", history_only ? "the history of " : "", in_quotes(scene.name),
      scene.in_trash ? fmt::format(" (revision {}, in the trash)", scene.revision) : "", what));
  return damage;
}

}  // namespace

std::vector<Damage> damage_of(const SceneSurvey& survey, BlobIndex& blobs) {
  std::vector<Damage> found;
  if (survey.is_damaged || survey.has_damaged_rows) {
    found.push_back(damage_in(survey.scene, !survey.is_damaged, "its stored data is damaged"));
  }
  const Digests shown = blobs.with_needs(survey.shown);
  Digests all = blobs.with_needs(survey.in_history);
  all.insert(shown.begin(), shown.end());
  for (const std::string& digest : all) {
    const BlobFile& file = blobs.file(digest);
    if (file.is_intact() && !file.is_mislisted) continue;
    const char* fault = file.is_mislisted                        ? "has a damaged list of parts"
                        : file.state == BlobFile::State::missing ? "is missing"
                                                                 : "is damaged";
    found.push_back(damage_in(survey.scene, !shown.contains(digest) && !survey.is_damaged,
                              fmt::format("the blob {} {}", digest, fault), digest));
  }
  return found;
}

std::vector<Damage> damage_of(Database& database) {
  std::vector<Damage> found;
  const auto report = [&](std::string_view fault) {
    found.emplace_back().set_description("the database is damaged: " + one_line(fault));
  };
  try {
    for (Query rows = database.query("PRAGMA main.integrity_check(10)"); rows.next();) {
      if (rows.bytes(0) != "ok") report(rows.bytes(0));
    }
  } catch (const Error& error) {
    if (error.code() != Code::internal) throw;
    report(error.reason());
  }
  return found;
}

DatabaseSurvey::DatabaseSurvey(const std::filesystem::path& file) try {
  Database database(file, Database::Mode::read);
  read_any_format(database);
  identity = identity_of(database);
  structural_damage = damage_of(database);
  Query names =
      database.query("SELECT name, revision FROM scenes WHERE id NOT IN (SELECT scene FROM trash)");
  while (names.next()) revisions[std::string(names.bytes(0))] = names.number(1);
  for (const StoredScene& scene : SceneTables(database).all()) {
    scenes.push_back(survey_scene(database, scene));
  }
} catch (const Error& error) {
  throw error.in_file(file.string());
}

std::vector<Damage> DatabaseSurvey::damage(BlobIndex& blobs) const {
  std::vector<Damage> found = structural_damage;
  for (const SceneSurvey& scene : scenes) {
    std::ranges::move(damage_of(scene, blobs), std::back_inserter(found));
  }
  return found;
}

Digests DatabaseSurvey::mentioned() const {
  Digests all;
  for (const SceneSurvey& scene : scenes)
    all.insert(scene.mentioned.begin(), scene.mentioned.end());
  return all;
}

}  // namespace chiaro::store
