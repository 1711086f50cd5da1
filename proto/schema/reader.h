// Gives a `Datum` its meaning. Types are checked here, and ranges in `check.h`.
// Errors carry the line, and the path from the message or field that was asked for.
#pragma once

#include "proto/schema/datum.h"
#include "proto/schema/leaf.h"
#include "proto/schema/path.h"

namespace chiaro {

// Fills an empty message.
void read_message(const Datum& datum, Message& message);

// Replaces the field, or one of its components.
void read_field(const Datum& datum, Message& parent, Field field, int component = whole);

// A single value for the field; with no field, whatever type the datum looks like.
pb::Value read_value(const Datum& datum, Field field = nullptr, int component = whole);

// The line of the deepest part of `path` that the tree has.
int line_of(const Datum& root, const std::string& path);

}  // namespace chiaro
