// A binary value is its type's letter and its data. In a text file an array is `*COUNT { a: 1,2 }`.
#include <fmt/format.h>
#include <zlib.h>

#include "client/import/fbx/records.h"
#include "client/import/model/tokenizer.h"
#include "proto/base/array.h"

namespace chiaro::importer {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view binary_separator = "\0\1"sv;
constexpr std::string_view text_separator = "::";

// In a binary array, the type letter is followed by the count, a compression flag and the data's
// size.
template <typename Number>
std::vector<Number> binary_numbers(std::string_view array) {
  constexpr size_t header = 13;
  if (array.size() < header || array[0] < 'a') return {};
  const std::string_view data = array.substr(header);
  if (element_at<uint32_t>(array.substr(1), 1) == 0) return unpacked<Number>(data);
  constexpr size_t best_ratio = 1032;
  uLongf size =
      std::min(sizeof(Number) * element_at<uint32_t>(array.substr(1), 0), best_ratio * data.size());
  std::string plain(size, '\0');
  const int status = uncompress(reinterpret_cast<Bytef*>(plain.data()), &size,
                                reinterpret_cast<const Bytef*>(data.data()), data.size());
  return unpacked<Number>(std::string_view(plain).substr(0, status == Z_OK ? size : 0));
}

template <typename Number>
std::vector<Number> text_numbers(std::string_view array) {
  if (!array.starts_with('*')) return {};
  array.remove_suffix(1);
  std::vector<Number> numbers;
  for (const std::string& word : split(array.substr(array.find(':') + 1), ',')) {
    std::conditional_t<std::is_integral_v<Number>, int64_t, Number> number = 0;
    if (!parse_word(trimmed(word), number)) return {};
    numbers.push_back(static_cast<Number>(number));
  }
  return numbers;
}

template <typename Number>
Number parsed_or_zero(std::string_view word) {
  Number number = 0;
  return parse_word(word, number) ? number : 0;
}

}  // namespace

double FbxValue::number() const {
  const std::string_view bytes = stored();
  if (!is_binary_) return parsed_or_zero<double>(bytes);
  if (bytes[0] == 'D') return element_at<double>(bytes.substr(1), 0);
  if (bytes[0] == 'F') return element_at<float>(bytes.substr(1), 0);
  return static_cast<double>(integer());
}

int64_t FbxValue::integer() const {
  const std::string_view bytes = stored();
  if (!is_binary_) return parsed_or_zero<int64_t>(bytes);
  if (bytes[0] == 'L') return element_at<int64_t>(bytes.substr(1), 0);
  return bytes[0] == 'I' ? element_at<int32_t>(bytes.substr(1), 0) : 0;
}

std::string_view FbxValue::text() const {
  const std::string_view bytes = stored();
  if (is_binary_) return bytes[0] == 'S' ? bytes.substr(5) : "";
  return bytes.starts_with('"') ? bytes.substr(1, bytes.size() - 2) : "";
}

std::string_view FbxValue::name() const {
  const std::string_view both = text();
  if (is_binary_) return both.substr(0, both.find(binary_separator));
  const size_t at = both.find(text_separator);
  return at == std::string_view::npos ? both : both.substr(at + text_separator.size());
}

template <typename Number>
std::vector<Number> FbxValue::numbers() const {
  return is_binary_ ? binary_numbers<Number>(stored()) : text_numbers<Number>(stored());
}

void FbxValue::replace(std::string stored) {
  replacement_ = std::make_unique<std::string>(std::move(stored));
}

void FbxValue::set_id(int64_t id) {
  replace(is_binary_ ? 'L' + packed<int64_t>({id}) : std::to_string(id));
}

void FbxValue::set_name(const std::string& kind, const std::string& name) {
  if (!is_binary_) return replace(fmt::format("\"{}{}{}\"", kind, text_separator, name));
  const std::string both = name + std::string(binary_separator) + kind;
  replace('S' + packed<uint32_t>({static_cast<uint32_t>(both.size())}) + both);
}

template <typename Number>
void FbxValue::set_numbers(const std::vector<Number>& numbers) {
  const auto count = static_cast<uint32_t>(numbers.size());
  if (!is_binary_) return replace(fmt::format("*{} {{\na: {}\n}}", count, fmt::join(numbers, ",")));
  const char letter = std::is_integral_v<Number> ? 'l' : 'f';
  replace(letter + packed<uint32_t>({count, 0, count * uint32_t{sizeof(Number)}}) +
          packed(numbers));
}

template std::vector<int64_t> FbxValue::numbers() const;
template std::vector<uint32_t> FbxValue::numbers() const;
template std::vector<float> FbxValue::numbers() const;
template void FbxValue::set_numbers(const std::vector<int64_t>&);
template void FbxValue::set_numbers(const std::vector<float>&);

}  // namespace chiaro::importer
