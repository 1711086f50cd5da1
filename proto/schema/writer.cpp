#include "proto/schema/writer.h"

namespace chiaro {
namespace {

Datum write_entries(const Message& parent, Field list, NamedLists form) {
  const bool as_map = param_of(list).as_map() && form == NamedLists::as_maps;
  Datum datum{.kind = as_map ? Datum::Kind::map : Datum::Kind::list};
  for (int i = 0; i < list_size(parent, list); ++i) {
    const Message& entry = list_entry(parent, list, i);
    Datum item = write_message(entry, form);
    if (as_map) std::erase_if(item.children, [](const Datum& part) { return part.key == "name"; });
    datum.add(as_map ? key_of(entry) : "", std::move(item));
  }
  return datum;
}

}  // namespace

Datum write_value(const pb::Value& value) {
  if (value.has_color()) return Datum::of_text(format_color(value.color()));
  if (value.has_flag()) return Datum::of_flag(value.flag());
  if (value.has_text()) return Datum::of_text(value.text());
  if (value.numbers_size() == 1) return Datum::of_number(value.numbers(0));
  Datum list{.kind = Datum::Kind::list};
  for (const double number : value.numbers()) list.children.push_back(Datum::of_number(number));
  return list;
}

Datum write_message(const Message& message, NamedLists form) {
  Datum datum{.kind = Datum::Kind::map};
  std::vector<Field> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const Field field : fields) datum.add(field->name(), write_field(message, field, form));
  const MessageType type = message.GetDescriptor();
  const bool is_bare_name = fields.size() == 1 && type->field(0)->real_containing_oneof() &&
                            datum.children[0].children.empty();
  return is_bare_name ? Datum::of_text(fields[0]->name()) : datum;
}

Datum write_field(const Message& parent, Field field, NamedLists form) {
  if (is_leaf(field, whole)) {
    const auto value = leaf_value(parent, field);
    return value ? write_value(*value) : Datum();
  }
  const auto* reflection = parent.GetReflection();
  const FieldKind kind = kind_of(field);
  if (kind == FieldKind::message) return write_message(reflection->GetMessage(parent, field), form);
  if (kind == FieldKind::list) return write_entries(parent, field, form);
  Datum list{.kind = Datum::Kind::list};
  for (int i = 0; i < list_size(parent, field); ++i) {
    if (kind == FieldKind::numbers) {
      list.children.push_back(Datum::of_number(reflection->GetRepeatedDouble(parent, field, i)));
    } else if (kind == FieldKind::texts) {
      list.children.push_back(Datum::of_text(reflection->GetRepeatedString(parent, field, i)));
    } else {
      list.children.push_back(write_value(*leaf_value(parent, field, i)));
    }
  }
  return list;
}

Datum write_at(const Message& root, const Route& route, NamedLists form) {
  const Message& parent = parent_of(root, route);
  if (route.is_entry()) {
    const int index = route.steps.back().index;
    return index < 0 ? Datum() : write_message(list_entry(parent, route.field(), index), form);
  }
  if (route.component == whole) return write_field(parent, route.field(), form);
  const auto value = leaf_value(parent, route.field(), route.component);
  return value ? write_value(*value) : Datum();
}

}  // namespace chiaro
