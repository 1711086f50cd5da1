#include "server/store/scenes/survey.h"

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/schema/references.h"

namespace chiaro::store {
namespace {

// Changes hold untyped values, in which a digest is taken for a blob unless it is an entry's name.
void find_references(const google::protobuf::Value& value, Digests& digests) {
  if (is_digest(value.string_value())) digests.insert(value.string_value());
  for (const auto& item : value.list_value().values()) find_references(item, digests);
  for (const auto& [key, field] : value.struct_value().fields()) {
    if (key != "name") find_references(field, digests);
  }
}

void find_history_references(Database& database, uint64_t scene, Digests& digests) {
  Query steps = database.query(
      "SELECT changes FROM steps WHERE scene = ? AND crc = crc32(changes) "
      "AND instr(changes, CAST('sha256:' AS BLOB))",
      scene);
  while (steps.next()) {
    pb::ChangeList changes;
    if (!parse_stored(steps.bytes(0), changes)) continue;
    for (const pb::Change& change : changes.changes()) {
      // Notes are clients' own text.
      if (is_at_or_under(change.path(), "notes")) continue;
      find_references(change.before(), digests);
      find_references(change.after(), digests);
    }
  }
}

}  // namespace

SceneSurvey survey_scene(Database& database, const StoredScene& scene) try {
  SceneTables tables(database);
  SceneSurvey survey{.scene = scene};
  const SceneRecord record = tables.load(scene.id);
  survey.is_damaged = record.is_damaged;
  if (record.document) {
    pb::Scene document = *record.document;
    survey.document_bytes = document.ByteSizeLong();
    for_each_asset(document, [&](const std::string& reference, pb::Param::Asset /*kind*/) {
      if (is_digest(reference)) survey.shown.insert(reference);
    });
  }
  const SceneTables::Rows rows = tables.find_blobs(scene.id, survey.mentioned);
  survey.row_bytes = rows.bytes;
  survey.has_damaged_rows = !rows.are_intact;
  find_history_references(database, scene.id, survey.in_history);
  return survey;
} catch (const Error& error) {
  // One scene's damaged pages must not hide the other scenes from lists, checks and backups.
  if (error.code() != Code::internal) throw;
  return {.scene = scene, .is_damaged = true};
}

}  // namespace chiaro::store
