#include "server/shading/structure.h"

namespace chiaro::shading {
namespace {

// Colours and values count as single numbers: which of their fields are set is no structure.
bool holds_structure(Field field) {
  const MessageType type = field->message_type();
  return type != nullptr && type != pb::Color::descriptor() && type != pb::Value::descriptor();
}

std::vector<Field> set_fields(const Message& message) {
  std::vector<Field> fields;
  message.GetReflection()->ListFields(message, &fields);
  return fields;
}

void walk(const Message& message, std::vector<const Message*>& parts) {
  parts.push_back(&message);
  for (const Field field : set_fields(message)) {
    if (!holds_structure(field)) continue;
    if (!field->is_repeated()) walk(message.GetReflection()->GetMessage(message, field), parts);
    for (int i = 0; field->is_repeated() && i < list_size(message, field); ++i) {
      walk(list_entry(message, field, i), parts);
    }
  }
}

}  // namespace

void strip_numbers(Message& message) {
  const auto& reflection = *message.GetReflection();
  for (const Field field : set_fields(message)) {
    const bool is_list = field->is_repeated();
    const int count = is_list ? reflection.FieldSize(message, field) : 1;
    for (int i = 0; i < count; ++i) {
      if (field->cpp_type() == google::protobuf::FieldDescriptor::CPPTYPE_DOUBLE) {
        is_list ? reflection.SetRepeatedDouble(&message, field, i, 0)
                : reflection.SetDouble(&message, field, 0);
      } else if (field->message_type() != nullptr) {
        Message& part = is_list ? mutable_list_entry(message, field, i)
                                : *reflection.MutableMessage(&message, field);
        holds_structure(field) ? strip_numbers(part) : part.Clear();
      }
    }
  }
}

pb::Style structure_of(pb::Style style) {
  style.clear_name();
  style.clear_description();
  strip_numbers(style);
  return style;
}

Structure::Structure(pb::Style stripped) : style_(std::move(stripped)) {
  std::vector<const Message*> parts;
  walk(style_, parts);
  for (int i = 0; i < std::ssize(parts); ++i) indices_[parts[i]] = i;
}

LiveStyle::LiveStyle(pb::Style style) : style_(std::move(style)) { walk(style_, parts_); }

}  // namespace chiaro::shading
