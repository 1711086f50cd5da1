// The reader's inverse: what is written here reads back to the same message.
#pragma once

#include "proto/schema/datum.h"
#include "proto/schema/route.h"

namespace chiaro {

// Lists of named things are maps in files. Where their order must survive a
// `google.protobuf.Struct`, which has none, they are lists of entries with a `name`.
enum class NamedLists { as_maps, in_order };

Datum write_value(const pb::Value& value);
Datum write_message(const Message& message, NamedLists form);
Datum write_field(const Message& parent, Field field, NamedLists form);

// What the route leads to, or its default. Null if there is neither.
Datum write_at(const Message& root, const Route& route, NamedLists form);

}  // namespace chiaro
