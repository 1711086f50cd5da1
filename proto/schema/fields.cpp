#include "proto/schema/fields.h"

#include <algorithm>
#include <unordered_map>

#include "chiaro/v1/values.pb.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

using google::protobuf::FieldDescriptor;

std::string normalised(std::string_view name) {
  std::string word = lower_case(trimmed(name));
  std::ranges::replace(word, '-', '_');
  return word;
}

}  // namespace

FieldKind kind_of(Field field) {
  const bool repeated = field->is_repeated();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      if (!repeated) return FieldKind::number;
      return param_of(field).has_size() ? FieldKind::vector : FieldKind::numbers;
    case FieldDescriptor::CPPTYPE_UINT32: return FieldKind::integer;
    case FieldDescriptor::CPPTYPE_BOOL: return FieldKind::flag;
    case FieldDescriptor::CPPTYPE_ENUM: return FieldKind::choice;
    case FieldDescriptor::CPPTYPE_STRING: return repeated ? FieldKind::texts : FieldKind::text;
    case FieldDescriptor::CPPTYPE_MESSAGE:
      if (field->message_type() == pb::Color::descriptor()) return FieldKind::color;
      if (field->message_type() == pb::Value::descriptor()) {
        return repeated ? FieldKind::value_pair : FieldKind::value;
      }
      return repeated ? FieldKind::list : FieldKind::message;
    default: fail(Code::internal, "{} has a type that scenes cannot hold", field->full_name());
  }
}

const pb::Param& param_of(Field field) { return field->options().GetExtension(pb::param); }

const pb::Traits& traits_of(const pb::Layer& layer) {
  const Field kind = field_of(layer, layer.kind_case());
  return kind != nullptr ? kind->options().GetExtension(pb::traits)
                         : pb::Traits::default_instance();
}

Field field_of(const Message& message, int number) {
  return message.GetDescriptor()->FindFieldByNumber(number);
}

bool is_set(const Message& message, Field field) {
  const auto* reflection = message.GetReflection();
  return field->is_repeated() ? reflection->FieldSize(message, field) > 0
                              : reflection->HasField(message, field);
}

Field key_field(MessageType type) {
  // Asked for once per list entry, and the look-up by name is slow.
  thread_local std::unordered_map<MessageType, Field> known;
  const auto [entry, is_new] = known.try_emplace(type);
  if (is_new) entry->second = type->FindFieldByName(type->options().GetExtension(pb::shape).key());
  return entry->second;
}

Field shorthand_field(MessageType type) {
  return type->FindFieldByName(type->options().GetExtension(pb::shape).shorthand());
}

Field field_named(MessageType type, std::string_view name) {
  if (const Field field = type->FindFieldByName(normalised(name))) return field;
  std::vector<std::string> names;
  names.reserve(type->field_count());
  for (int i = 0; i < type->field_count(); ++i) names.push_back(type->field(i)->name());
  if (names.empty()) reject("unknown key {}; nothing can be set here", in_quotes(one_line(name)));
  reject("unknown key {}; the nearest known key is {}", in_quotes(one_line(name)),
         in_quotes(nearest(name, names)));
}

std::string choice_name(const google::protobuf::EnumValueDescriptor* value) {
  const std::string& type = value->type()->name();
  const auto words = std::ranges::count_if(type, [](char letter) { return letter < 'a'; });
  return lower_case(value->name().substr(type.size() + words));
}

std::vector<std::string> choice_names(Field field) {
  std::vector<std::string> names;
  names.reserve(field->enum_type()->value_count());
  for (int i = 0; i < field->enum_type()->value_count(); ++i) {
    names.push_back(choice_name(field->enum_type()->value(i)));
  }
  return names;
}

int choice_named(Field field, std::string_view name) {
  const std::vector<std::string> names = choice_names(field);
  const auto found = std::ranges::find(names, normalised(name));
  if (found == names.end()) {
    reject("{} is not one of {}", in_quotes(one_line(name)), joined(names));
  }
  return field->enum_type()->value(static_cast<int>(found - names.begin()))->number();
}

const std::string& key_of(const Message& entry) {
  static const std::string none;
  const Field key = key_field(entry.GetDescriptor());
  // Generated messages hold their strings, so the scratch string is never used.
  return key != nullptr ? entry.GetReflection()->GetStringReference(entry, key, nullptr) : none;
}

int list_size(const Message& parent, Field field) {
  return parent.GetReflection()->FieldSize(parent, field);
}

const Message& list_entry(const Message& parent, Field field, int index) {
  return parent.GetReflection()->GetRepeatedMessage(parent, field, index);
}

Message& mutable_list_entry(Message& parent, Field field, int index) {
  return *parent.GetReflection()->MutableRepeatedMessage(&parent, field, index);
}

void move_list_entry(Message& parent, Field field, int from, int to) {
  const int step = from < to ? 1 : -1;
  for (int i = from; i != to; i += step) {
    parent.GetReflection()->SwapElements(&parent, field, i, i + step);
  }
}

void remove_list_entry(Message& parent, Field field, int index) {
  move_list_entry(parent, field, index, list_size(parent, field) - 1);
  parent.GetReflection()->RemoveLast(&parent, field);
}

// Scenes hold no protobuf maps, so equal content serialises to equal bytes.
bool same_content(const Message& a, const Message& b) {
  thread_local std::string first;
  thread_local std::string second;
  a.SerializeToString(&first);
  b.SerializeToString(&second);
  return first == second;
}

}  // namespace chiaro
