// Reads and writes single values by reflection, with the schema's defaults.
#pragma once

#include <optional>

#include "proto/schema/color.h"
#include "proto/schema/fields.h"

namespace chiaro {

// In place of a component's index: the whole vector, colour or pair.
inline constexpr int whole = -1;

// Whether one `Value` can hold the field or its component.
bool is_leaf(Field field, int component);

// The value or its default. Empty if there is neither.
std::optional<pb::Value> leaf_value(const Message& parent, Field field, int component = whole);

// Throws if the value's type does not fit. Ranges are not checked.
void set_leaf(Message& parent, Field field, int component, const pb::Value& value);

// A vector's components or its default; empty if there is neither.
std::vector<double> vector_value(const Message& parent, int field_number);
Rgba color_value(const Message& parent, int field_number, ColorSpace space);

pb::Value value_of(const std::vector<double>& numbers);

// Clears the field that this one excludes (`Param.excludes`).
void clear_excluded(Message& parent, Field field);

}  // namespace chiaro
