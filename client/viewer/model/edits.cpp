#include "client/viewer/model/edits.h"

#include "proto/schema/writer.h"

namespace chiaro::viewer {

pb::Value text_value(const std::string& text) {
  pb::Value value;
  value.set_text(text);
  return value;
}

pb::Value flag_value(bool flag) {
  pb::Value value;
  value.set_flag(flag);
  return value;
}

pb::Value vector_of(const glm::dvec3& vector) { return value_of({vector.x, vector.y, vector.z}); }

Datum datum_of(const Message& message) { return write_message(message, NamedLists::in_order); }

pb::Edit set_edit(const std::string& path, const Datum& value) {
  pb::Edit edit;
  edit.mutable_set()->set_path(path);
  *edit.mutable_set()->mutable_value() = to_wire(value);
  return edit;
}

pb::Edit set_edit(const std::string& path, const pb::Value& value) {
  return set_edit(path, write_value(value));
}

pb::Edit key_edit(const std::string& path, double time, const pb::Value& value) {
  pb::Edit edit;
  edit.mutable_key()->set_path(path);
  edit.mutable_key()->set_time(time);
  *edit.mutable_key()->mutable_value() = to_wire(write_value(value));
  return edit;
}

pb::Edit insert_edit(const std::string& list, const Datum& entry, int index) {
  pb::Edit edit;
  edit.mutable_insert()->set_path(list);
  *edit.mutable_insert()->mutable_value() = to_wire(entry);
  if (index >= 0) edit.mutable_insert()->set_index(index);
  return edit;
}

pb::Edit move_edit(const std::string& path, int index) {
  pb::Edit edit;
  edit.mutable_move()->set_path(path);
  edit.mutable_move()->set_index(index);
  return edit;
}

pb::Edit rename_edit(const std::string& path, const std::string& name) {
  pb::Edit edit;
  edit.mutable_move()->set_path(path);
  edit.mutable_move()->set_name(name);
  return edit;
}

pb::Edit remove_edit(const std::string& path) {
  pb::Edit edit;
  edit.mutable_remove()->set_path(path);
  return edit;
}

}  // namespace chiaro::viewer
