#pragma once

#include <string>
#include <string_view>

#include "proto/schema/datum.h"

namespace chiaro {

// Parses one UTF-8 YAML document. Aliases and merge keys work, up to a bound on their expansion.
Datum parse_yaml(const std::string& text);

// A value from the command line, where "#ff8800" needs no quotes.
Datum parse_yaml_value(const std::string& text);

// The first line on which a colour stands unquoted, so that YAML takes it for a comment; 0 if none.
int line_of_unquoted_color(std::string_view text);

std::string emit_yaml(const Datum& datum);

}  // namespace chiaro
