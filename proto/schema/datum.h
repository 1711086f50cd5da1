#pragma once

#include <google/protobuf/struct.pb.h>

#include <optional>
#include <string>
#include <vector>

namespace chiaro {

// An untyped tree, as YAML and edits give it, before the schema says what it means.
struct Datum {
  // `bare` is an unquoted YAML scalar, whose type depends on where it is used.
  enum class Kind { null, bare, text, number, flag, list, map };

  Kind kind = Kind::null;
  std::string text;
  double number = 0;
  std::vector<Datum> children;
  // Its key, in a map.
  std::string key;
  // Its line in the file, from 1; 0 outside a file.
  int line = 0;

  static Datum of_text(std::string text);
  static Datum of_number(double number);
  static Datum of_flag(bool flag);

  bool is_scalar() const { return kind != Kind::null && kind != Kind::list && kind != Kind::map; }
  std::optional<double> as_number() const;
  std::optional<bool> as_flag() const;
  // A scalar as it would be typed.
  std::string as_text() const;
  // For error messages: the scalar, or "a list".
  std::string describe() const;
  // A map's entry, in any letter case.
  const Datum* find(std::string_view name) const;
  void add(std::string name, Datum child);
};

Datum from_wire(const google::protobuf::Value& value);
google::protobuf::Value to_wire(const Datum& datum);

}  // namespace chiaro
