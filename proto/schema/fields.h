// Questions about the schema, answered by reflection.
#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/options.pb.h"
#include "chiaro/v1/style.pb.h"

namespace chiaro {

namespace pb = v1;
using Message = google::protobuf::Message;
using Field = const google::protobuf::FieldDescriptor*;
using MessageType = const google::protobuf::Descriptor*;

enum class FieldKind {
  number,
  integer,
  flag,
  text,
  choice,
  vector,
  color,
  // A `Value`, or two of them.
  value,
  value_pair,
  // Lists that are set as a whole.
  numbers,
  texts,
  // These hold further fields.
  message,
  list,
};

FieldKind kind_of(Field field);
const pb::Param& param_of(Field field);
// The traits of the layer's kind; all defaults for a flat fill.
const pb::Traits& traits_of(const pb::Layer& layer);
Field field_of(const Message& message, int number);
bool is_set(const Message& message, Field field);

// Null if the type has none.
Field key_field(MessageType type);
Field shorthand_field(MessageType type);

// These ignore letter case, and take "-" for "_". Unknown names throw, with the nearest known one.
Field field_named(MessageType type, std::string_view name);
int choice_named(Field field, std::string_view name);

// "add" for BLEND_ADD.
std::string choice_name(const google::protobuf::EnumValueDescriptor* value);
std::vector<std::string> choice_names(Field field);

// Empty for a type without a key.
const std::string& key_of(const Message& entry);

int list_size(const Message& parent, Field field);
const Message& list_entry(const Message& parent, Field field, int index);
Message& mutable_list_entry(Message& parent, Field field, int index);
// Keeps the order of the other entries.
void move_list_entry(Message& parent, Field field, int from, int to);
void remove_list_entry(Message& parent, Field field, int index);

bool same_content(const Message& a, const Message& b);

}  // namespace chiaro
