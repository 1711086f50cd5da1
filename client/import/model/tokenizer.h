// Reads the text formats word by word.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::importer {

inline std::string quoted_word(std::string_view word) { return in_quotes(one_line(word, 40)); }

// Whether all of `word` is a number, NaN and infinity included.
template <typename Number>
bool parse_word(std::string_view word, Number& number) {
  if (word.starts_with('+')) word.remove_prefix(1);
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && end == word.data() + word.size();
}

inline double finite_number(std::string_view word) {
  double number = 0;
  if (word.empty()) reject("a number is missing; the file may be cut short");
  if (!parse_word(word, number)) reject("expected a number, found {}", quoted_word(word));
  if (std::isnan(number)) reject("a number is NaN");
  if (std::abs(number) > limits::magnitude) {
    reject("{} is larger than the limit of {:g}", quoted_word(word), limits::magnitude);
  }
  return number;
}

class Tokenizer {
 public:
  explicit Tokenizer(std::string_view text) : text_(text) {}

  // Empty at the end.
  std::string_view next() {
    while (at_ < text_.size() && is_space(text_[at_])) ++at_;
    const size_t start = at_;
    while (at_ < text_.size() && !is_space(text_[at_])) ++at_;
    return text_.substr(start, at_ - start);
  }
  std::string_view peek() const { return Tokenizer(*this).next(); }
  double number() { return finite_number(next()); }

  // Takes what is left of the line, and its end.
  std::string_view rest_of_line() {
    const size_t start = at_;
    const size_t end = std::min(text_.find('\n', at_), text_.size());
    at_ = std::min(end + 1, text_.size());
    return text_.substr(start, end - start);
  }
  bool done() const { return at_ == text_.size(); }
  size_t offset() const { return at_; }
  // The current line number. It rescans the text, so use it for errors only.
  int line() const { return 1 + static_cast<int>(std::ranges::count(text_.substr(0, at_), '\n')); }

 private:
  static bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

  std::string_view text_;
  size_t at_ = 0;
};

}  // namespace chiaro::importer
