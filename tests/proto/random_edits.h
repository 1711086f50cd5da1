// Seeded edits of anything that the schema has, found by reflection. Many are invalid.
#pragma once

#include <random>

#include "proto/base/text.h"
#include "tests/proto/scenes.h"

namespace chiaro {

class RandomEdits {
 public:
  explicit RandomEdits(unsigned seed) : random_(seed) {}

  std::vector<pb::Edit> batch(const pb::Scene& scene) { return batch_at(places_in(scene)); }

  // The scene after a batch that is accepted, and that changes it.
  pb::Scene next(const pb::Scene& scene) {
    const std::vector<Place> places = places_in(scene);
    for (;;) {
      try {
        pb::Scene after = edited(scene, batch_at(places));
        if (!same_content(after, scene)) return after;
      } catch (const Error& error) {
        EXPECT_EQ(error.code(), Code::invalid) << error.what();
      }
    }
  }

  int below(size_t limit) { return static_cast<int>(random_() % limit); }

 private:
  struct Place {
    std::string path;
    Field field;
    bool is_entry;
  };

  template <typename Item>
  Item pick(const std::vector<Item>& items) {
    return items[below(items.size())];
  }

  std::vector<pb::Edit> batch_at(const std::vector<Place>& places) {
    std::vector<pb::Edit> edits(1 + below(2));
    for (pb::Edit& edit : edits) edit = edit_at(pick(places));
    return edits;
  }

  static std::vector<Place> places_in(const pb::Scene& scene) {
    std::vector<Place> places;
    collect(scene, "", places);
    return places;
  }

  static void collect(const Message& message, const std::string& prefix,
                      std::vector<Place>& places) {
    const MessageType type = message.GetDescriptor();
    for (int i = 0; i < type->field_count(); ++i) {
      const Field field = type->field(i);
      const std::string path = prefix + field->name();
      places.push_back({path, field, false});
      if (kind_of(field) == FieldKind::message && is_set(message, field)) {
        collect(message.GetReflection()->GetMessage(message, field), path + ".", places);
      }
      for (int j = 0; kind_of(field) == FieldKind::list && j < list_size(message, field); ++j) {
        const std::string entry = fmt::format("{}[{}]", path, j);
        places.insert(places.end(), 4, {entry, field, true});
        collect(list_entry(message, field, j), entry + ".", places);
      }
    }
  }

  // Names that a careless reader or writer would take for something else.
  std::string name() {
    static const std::vector<std::string> names{
        "a",    "b",  "sun", "cel", "0",    "1",    "1e3",   "true",    "no",      "null", "~",
        "#fff", "<<", "a.b", "[0]", "x\"y", "a: b", "name",  " x ",     "a\nb",    "a\t",  "é❤",
        "A",    "y",  "a\\", "a,b", "a #b", "a\r",  "a\x7f", "a\u0085", "a\u2028", "a?"};
    return pick(names);
  }

  std::string number() {
    return pick<std::string>({"0", "1", "2", "0.5", "-1", fmt::format("{}", below(997) / 997.0)});
  }

  std::string numbers(size_t count) {
    std::vector<std::string> items(count);
    for (std::string& item : items) item = number();
    return "[" + joined(items) + "]";
  }

  std::string color() {
    return pick<std::string>({fmt::format("\"#{:08x}\"", random_()),
                              "\"color(srgb-linear 0.1 2 0.3)\"", "\"color(srgb 0.1 0 1 / 0.7)\""});
  }

  std::string message(MessageType type, int depth) {
    if (type == pb::Signal::descriptor()) return type->field(below(type->field_count()))->name();
    std::vector<std::string> parts;
    for (int i = 0; i < type->field_count(); ++i) {
      const Field field = type->field(i);
      const bool is_needed = param_of(field).needed() || field == key_field(type);
      if (is_needed || (depth < 2 && below(6) == 0)) {
        parts.push_back(field->name() + ": " + value(field, depth + 1));
      }
    }
    return "{" + joined(parts) + "}";
  }

  std::string value(Field field, int depth = 0) {
    const pb::Param& param = param_of(field);
    switch (kind_of(field)) {
      case FieldKind::number:
      case FieldKind::integer: return number();
      case FieldKind::flag: return below(2) == 0 ? "true" : "false";
      case FieldKind::choice: return pick(choice_names(field));
      case FieldKind::color: return color();
      case FieldKind::vector: return numbers(param.size() + (param.rotation() ? below(2) : 0));
      case FieldKind::numbers: return numbers(below(5));
      case FieldKind::value: return pick<std::string>({number(), color(), in_quotes(name())});
      case FieldKind::value_pair: return numbers(2);
      case FieldKind::texts: return "[" + in_quotes(name()) + "]";
      case FieldKind::message: return message(field->message_type(), depth);
      case FieldKind::list: return "[" + message(field->message_type(), depth) + "]";
      default:
        if (field->name() == "target") return pick<std::string>({"opacity", "camera.zoom"});
        return param.has_asset() ? "\"builtin:sphere\"" : in_quotes(name());
    }
  }

  pb::Edit edit_at(const Place& place) {
    const auto& [path, field, is_entry] = place;
    const int choice = below(10);
    if (is_entry) {
      if (choice == 0) return removal(path);
      if (choice == 1) return set(path, message(field->message_type(), 0));
      if (choice < 5) return move_to(path, below(3));
      if (choice < 8) return rename_to(path, name());
      return insert(path.substr(0, path.rfind('[')), message(field->message_type(), 0), below(3));
    }
    if (choice == 0) return removal(path);
    if (kind_of(field) == FieldKind::list && choice > 1) {
      return insert(path, message(field->message_type(), 0));
    }
    if (choice < 3) return key(path, below(3), value(field));
    if (choice == 3) return set(fmt::format("{}[{}]", path, below(4)), number());
    if (choice == 4) return key(fmt::format("{}[{}]", path, below(4)), below(3), number());
    return set(path, value(field));
  }

  std::mt19937 random_;
};

}  // namespace chiaro
