#include "client/import/fbx/records.h"

#include <algorithm>

#include "proto/base/array.h"
#include "proto/base/error.h"

namespace chiaro::importer {
namespace {

constexpr size_t version_at = 23;
constexpr size_t first_record_at = version_at + 4;

[[noreturn]] void cut_short() { reject("the file is cut short"); }

void check_depth(int depth) {
  if (depth > 64) reject("the file is damaged: its records are nested too deeply");
}

void check_version(int64_t version) {
  if (version < 7100) reject("FBX {} is too old; save it as FBX 2011 or later", version);
}

// Reads and writes binary FBX. A record starts with three numbers: its end offset, and the count
// and byte size of its values. An end offset of zero closes a list of records.
class BinaryForm {
 public:
  explicit BinaryForm(std::string_view bytes) : bytes_(bytes) {
    if (bytes.size() < first_record_at) cut_short();
    const auto version = element_at<uint32_t>(bytes.substr(version_at), 0);
    check_version(version);
    number_size_ = version >= 7500 ? 8 : 4;
  }

  void read_children(FbxRecord& parent, size_t at, size_t end, int depth) const {
    check_depth(depth);
    while (at + 3 * number_size_ < end && number(at, 0) != 0) {
      const size_t name_at = at + 3 * number_size_ + 1;
      const size_t start = name_at + static_cast<uint8_t>(bytes_[name_at - 1]);
      const size_t record_end = number(at, 0);
      const size_t size = number(at, 2);
      if (depth == 0 && record_end > end) cut_short();
      if (record_end > end || record_end < start || size > record_end - start) does_not_fit();
      FbxRecord& record = parent.children.emplace_back();
      record.name = bytes_.substr(name_at, start - name_at);
      read_values(record, bytes_.substr(start, size));
      read_children(record, start + size, record_end, depth + 1);
      at = record_end;
    }
    if (depth == 0 && at + 3 * number_size_ >= end) cut_short();
    parent.tail = bytes_.substr(at, end - at);
  }

  void write_children(const FbxRecord& parent, std::string& output) const {
    for (const FbxRecord& record : parent.children) {
      const size_t header = output.size();
      output.append(3 * number_size_, '\0');
      output.append(1, static_cast<char>(record.name.size())).append(record.name);
      const size_t start = output.size();
      for (const FbxValue& value : record.values) output += value.stored();
      const size_t size = output.size() - start;
      write_children(record, output);
      size_t at = header;
      for (const uint64_t number : {output.size(), record.values.size(), size}) {
        std::memcpy(&output[at], &number, number_size_);
        at += number_size_;
      }
    }
    output += parent.tail;
  }

 private:
  [[noreturn]] static void does_not_fit() {
    reject("the file is damaged: a record does not fit the one that holds it");
  }

  size_t number(size_t record, size_t index) const {
    const std::string_view header = bytes_.substr(record);
    return number_size_ == 8 ? element_at<uint64_t>(header, index)
                             : element_at<uint32_t>(header, index);
  }

  static size_t size_of_value(std::string_view rest) {
    const auto with_data = [&](size_t header) {
      if (rest.size() < header) does_not_fit();
      return header + element_at<uint32_t>(rest.substr(header - 4), 0);
    };
    const auto is_one_of = [&](std::string_view letters) {
      return letters.find(rest[0]) != std::string_view::npos;
    };
    if (is_one_of("CB")) return 2;
    if (is_one_of("Y")) return 3;
    if (is_one_of("IF")) return 5;
    if (is_one_of("LD")) return 9;
    if (is_one_of("SR")) return with_data(5);
    if (is_one_of("bcilfd")) return with_data(13);
    reject("the file is damaged: a value has an unknown type");
  }

  static void read_values(FbxRecord& record, std::string_view rest) {
    while (!rest.empty()) {
      const size_t size = size_of_value(rest);
      if (size > rest.size()) does_not_fit();
      record.values.emplace_back(rest.substr(0, size), true);
      rest.remove_prefix(size);
    }
  }

  std::string_view bytes_;
  size_t number_size_ = 4;
};

// `NAME: VALUE, VALUE { CHILDREN }`, and comments from ";" on.
void read_text_children(FbxRecord& parent, std::string_view& rest, int depth) {
  check_depth(depth);
  const auto take = [&](size_t size) {
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(taken.size());
    return taken;
  };
  const auto take_through = [&](char last) {
    const size_t at = rest.find(last, 1);
    if (at == std::string_view::npos) cut_short();
    return take(at + 1);
  };
  const auto newest = [&]() -> FbxRecord& {
    if (parent.children.empty()) reject("the file is damaged: a record has no name");
    return parent.children.back();
  };
  while (take(rest.find_first_not_of(" \t\r\n,:")), !rest.empty()) {
    if (rest[0] == ';') {
      take(rest.find('\n'));
    } else if (rest[0] == '"' || rest[0] == '*') {
      newest().values.emplace_back(take_through(rest[0] == '"' ? '"' : '}'), false);
    } else if (rest[0] == '{') {
      take(1);
      read_text_children(newest(), rest, depth + 1);
    } else if (rest[0] == '}') {
      take(1);
      if (depth > 0) return;
    } else {
      const std::string_view word = take(rest.find_first_of(" \t\r\n,:;{}\""));
      take(rest.find_first_not_of(" \t"));
      if (rest.starts_with(':')) {
        parent.children.emplace_back().name = word;
      } else {
        newest().values.emplace_back(word, false);
      }
    }
  }
  if (depth > 0) cut_short();
}

void collect_replaced(const FbxRecord& record, std::vector<const FbxValue*>& replaced) {
  for (const FbxValue& value : record.values) {
    if (value.stored().data() != value.original().data()) replaced.push_back(&value);
  }
  for (const FbxRecord& child : record.children) collect_replaced(child, replaced);
}

}  // namespace

const FbxValue& FbxRecord::value(size_t index) const {
  static const FbxValue none;
  return index < values.size() ? values[index] : none;
}

const FbxRecord& FbxRecord::child(std::string_view wanted) const {
  static const FbxRecord none;
  const auto found = std::ranges::find(children, wanted, &FbxRecord::name);
  return found != children.end() ? *found : none;
}

FbxRecord* FbxRecord::find_child(std::string_view wanted) {
  const auto found = std::ranges::find(children, wanted, &FbxRecord::name);
  return found != children.end() ? &*found : nullptr;
}

bool is_binary_fbx(std::string_view bytes) { return bytes.starts_with("Kaydara FBX Binary"); }

FbxRecord read_fbx_records(std::string_view bytes) {
  FbxRecord root;
  if (is_binary_fbx(bytes)) {
    BinaryForm(bytes).read_children(root, first_record_at, bytes.size(), 0);
    return root;
  }
  constexpr std::string_view header = "FBXHeaderExtension";
  if (bytes.find(header) == std::string_view::npos) reject("this is not an FBX file");
  read_text_children(root, bytes, 0);
  if (root.child("Connections").children.empty()) cut_short();
  if (const int64_t version = root.child(header).child("FBXVersion").value(0).integer()) {
    check_version(version);
  }
  return root;
}

std::string write_fbx_records(const FbxRecord& root, std::string_view original) {
  std::string output;
  output.reserve(original.size());
  if (is_binary_fbx(original)) {
    output = original.substr(0, first_record_at);
    BinaryForm(original).write_children(root, output);
    return output;
  }
  std::vector<const FbxValue*> replaced;
  collect_replaced(root, replaced);
  std::ranges::sort(replaced, {}, [](const FbxValue* value) { return value->original().data(); });
  const char* copied = original.begin();
  for (const FbxValue* value : replaced) {
    output.append(copied, value->original().begin()).append(value->stored());
    copied = value->original().end();
  }
  return output.append(copied, original.end());
}

}  // namespace chiaro::importer
