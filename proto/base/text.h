#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro {

bool is_utf8(std::string_view text);

// Turns a text file's bytes into UTF-8 with LF line ends. Reads UTF-8, UTF-16 and UTF-32 with or
// without a byte-order mark, and takes any other line as Windows-1252.
std::string decode_text(std::string_view bytes);

// The first line that `decode_text` takes as Windows-1252 although it has a run of non-ASCII bytes,
// as other code pages do; 0 if there is none.
int line_of_doubtful_encoding(std::string_view bytes);

// Safe for a log or a terminal: valid UTF-8, control characters escaped, cut to about `max_bytes`.
std::string one_line(std::string_view text, size_t max_bytes = 200);

// In double quotes, with backslash escapes that both JSON and YAML read.
std::string in_quotes(std::string_view text);

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator = ", ");

// A finite decimal number that fills the whole text.
std::optional<double> parse_number(std::string_view text);

// The candidate that is fewest edits away; empty if there are none.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

// "; did you mean "x"?" when a candidate is close, else a short list of them.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace chiaro
