// An FBX file, binary or text, as a tree of records whose values can be replaced.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro::importer {

// One value of a record. A getter of the wrong type returns zero or an empty result.
class FbxValue {
 public:
  FbxValue() = default;
  FbxValue(std::string_view stored, bool is_binary) : original_(stored), is_binary_(is_binary) {}

  double number() const;
  int64_t integer() const;
  std::string_view text() const;
  // An object's name, without its class.
  std::string_view name() const;
  // An array's elements. `Number` is int64_t, float or uint32_t; the last also gives the bits of
  // floats.
  template <typename Number>
  std::vector<Number> numbers() const;

  void set_id(int64_t id);
  void set_name(const std::string& kind, const std::string& name);
  // `Number` is int64_t or float.
  template <typename Number>
  void set_numbers(const std::vector<Number>& numbers);

  std::string_view original() const { return original_; }
  std::string_view stored() const { return replacement_ ? *replacement_ : original_; }

 private:
  void replace(std::string stored);

  std::string_view original_;
  std::unique_ptr<std::string> replacement_;
  bool is_binary_ = false;
};

struct FbxRecord {
  std::string_view name;
  std::vector<FbxValue> values;
  std::vector<FbxRecord> children;
  // In a binary file, what follows the last child.
  std::string_view tail;

  // These return an empty value or record if there is no such one.
  const FbxValue& value(size_t index) const;
  const FbxRecord& child(std::string_view wanted) const;
  // Null where there is none.
  FbxRecord* find_child(std::string_view wanted);
};

bool is_binary_fbx(std::string_view bytes);

// The records point into `bytes`. Refuses a file that is cut short or too old.
FbxRecord read_fbx_records(std::string_view bytes);
std::string write_fbx_records(const FbxRecord& root, std::string_view original);

}  // namespace chiaro::importer
