#include "proto/schema/route.h"

#include <algorithm>
#include <charconv>
#include <span>

#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

enum class Missing { refuse, allow_new, ignore };

const Message& empty_message(Field field) {
  return *google::protobuf::MessageFactory::generated_factory()->GetPrototype(
      field->message_type());
}

// "[2]" and ".2" both count.
int number_in(const PathSegment& segment) {
  int number = segment.index;
  const char* end = segment.name.data() + segment.name.size();
  if (number < 0 && std::from_chars(segment.name.data(), end, number).ptr != end) return -1;
  return number;
}

int search_for_key(const Message& parent, Field list, const std::string& key) {
  const int size = list_size(parent, list);
  for (int i = 0; i < size; ++i) {
    if (key_of(list_entry(parent, list, i)) == key) return i;
  }
  return -1;
}

[[noreturn]] void report_missing(const Message& parent, Field list, const PathSegment& segment) {
  const int size = list_size(parent, list);
  if (segment.index >= 0 || key_field(list->message_type()) == nullptr) {
    reject("there is no entry {}; the list has {}, counted from [0]", format_path({segment}), size);
  }
  std::vector<std::string> keys;
  keys.reserve(size);
  for (int i = 0; i < size; ++i) keys.push_back(key_of(list_entry(parent, list, i)));
  reject("there is no {}{}", in_quotes(segment.name), suggestion(segment.name, keys));
}

int component_in(Field field, const PathSegment& segment) {
  const FieldKind kind = kind_of(field);
  if (kind != FieldKind::vector && kind != FieldKind::color && kind != FieldKind::value_pair) {
    reject("this value has no parts, so {} cannot follow it", format_path({segment}));
  }
  const bool has_four = kind == FieldKind::color || param_of(field).rotation();
  const size_t size = has_four ? 4 : param_of(field).size();
  const std::string_view letters = kind == FieldKind::color ? "rgba" : "xyzw";
  const size_t letter =
      segment.name.size() == 1 ? letters.find(lower_case(segment.name)) : std::string_view::npos;
  const size_t component = letter != std::string_view::npos ? letter : number_in(segment);
  if (component >= size) {
    reject("there is no component {}; use [0] to [{}]", format_path({segment}), size - 1);
  }
  return static_cast<int>(component);
}

// Walking into `primitive` on a tones layer must not silently replace the tones.
void check_kind(const Message& parent, Field field) {
  const auto* oneof = field->real_containing_oneof();
  if (oneof == nullptr) return;
  const Field active = parent.GetReflection()->GetOneofFieldDescriptor(parent, oneof);
  if (active != nullptr && active != field) {
    reject("this is `{}`, so it has no `{}`", active->name(), field->name());
  }
}

class Walker {
 public:
  Walker(const Message& root, Missing missing, KeyIndex* index)
      : at_(&root), missing_(missing), index_(index) {}

  Route walk(const Path& path) {
    try {
      for (size_t i = 0; i < path.size();) i += take_field(std::span(path).subspan(i));
    } catch (const Error& error) {
      throw error.inside(route_.text());
    }
    return std::move(route_);
  }

 private:
  // Returns how many segments it used.
  size_t take_field(std::span<const PathSegment> rest) {
    if (rest[0].index >= 0) reject("this is not a list");
    const Field field = field_named(at_->GetDescriptor(), rest[0].name);
    if (rest.size() > 1) check_kind(*at_, field);
    route_.steps.push_back({.field = field});
    route_.path.push_back({.name = field->name()});
    if (rest.size() == 1) return 1;
    switch (kind_of(field)) {
      case FieldKind::message: at_ = &at_->GetReflection()->GetMessage(*at_, field); return 1;
      case FieldKind::list: take_entry(field, rest[1], rest.size() == 2); return 2;
      default:
        route_.component = component_in(field, rest[1]);
        route_.path.push_back({.index = route_.component});
        if (rest.size() > 2) reject("a component has no parts");
        return 2;
    }
  }

  void take_entry(Field list, const PathSegment& segment, bool is_last) {
    const bool by_key = segment.index < 0 && key_field(list->message_type()) != nullptr;
    const bool as_map = param_of(list).as_map();
    Route::Step& step = route_.steps.back();
    step.enters_list = true;
    if (by_key) {
      step.index = index_ != nullptr ? index_->find(*at_, list, segment.name)
                                     : search_for_key(*at_, list, segment.name);
    }
    if (step.index < 0 && !(by_key && as_map) && number_in(segment) < list_size(*at_, list)) {
      step.index = number_in(segment);
    }
    if (step.index >= 0) {
      at_ = &list_entry(*at_, list, step.index);
      step.key = key_of(*at_);
      route_.path.push_back({.name = step.key, .index = step.key.empty() ? step.index : -1});
      return;
    }
    const bool may_be_new = missing_ == Missing::allow_new && by_key && (as_map || is_last);
    if (!may_be_new && missing_ != Missing::ignore) report_missing(*at_, list, segment);
    step.key = segment.name;
    route_.exists = false;
    const bool is_index = key_field(list->message_type()) == nullptr && number_in(segment) >= 0;
    route_.path.push_back(is_index ? PathSegment{.index = number_in(segment)} : segment);
    at_ = &empty_message(list);
  }

  const Message* at_;
  Missing missing_;
  KeyIndex* index_;
  Route route_;
};

}  // namespace

int KeyIndex::find(const Message& parent, Field list, const std::string& key) {
  const int size = list_size(parent, list);
  if (size <= 16 || (only_ != nullptr && only_ != &parent))
    return search_for_key(parent, list, key);
  List& known = lists_[{&parent, list}];
  // Indexing costs as much as several searches.
  if (known.searches++ < 8) return search_for_key(parent, list, key);
  for (; known.indexed < size; ++known.indexed) {
    known.places.emplace(key_of(list_entry(parent, list, known.indexed)), known.indexed);
  }
  const auto found = known.places.find(key);
  return found == known.places.end() ? -1 : found->second;
}

Route find_route(const Message& root, const Path& path, KeyIndex* index) {
  return Walker(root, Missing::allow_new, index).walk(path);
}

Route find_existing(const Message& root, const Path& path, KeyIndex* index) {
  return Walker(root, Missing::refuse, index).walk(path);
}

std::optional<Route> try_find_existing(const Message& root, std::string_view path,
                                       KeyIndex* index) {
  try {
    return find_existing(root, parse_path(path), index);
  } catch (const Error&) {
    return std::nullopt;
  }
}

Route schema_route(const Message& root, const Path& path) {
  return Walker(root, Missing::ignore, nullptr).walk(path);
}

const Message& parent_of(const Message& root, const Route& route) {
  const Message* at = &root;
  for (const Route::Step& step : std::span(route.steps).first(route.steps.size() - 1)) {
    if (!step.enters_list) {
      at = &at->GetReflection()->GetMessage(*at, step.field);
    } else {
      at = step.index >= 0 ? &list_entry(*at, step.field, step.index) : &empty_message(step.field);
    }
  }
  return *at;
}

Message& make_parent(Message& root, const Route& route) {
  Message* at = &root;
  for (const Route::Step& step : std::span(route.steps).first(route.steps.size() - 1)) {
    if (!step.enters_list) {
      at = at->GetReflection()->MutableMessage(at, step.field);
    } else if (step.index >= 0) {
      at = &mutable_list_entry(*at, step.field, step.index);
    } else {
      at = at->GetReflection()->AddMessage(at, step.field);
      at->GetReflection()->SetString(at, key_field(at->GetDescriptor()), step.key);
    }
  }
  return *at;
}

std::string rival_of(const Route& route) {
  if (route.is_entry() || !param_of(route.field()).has_excludes()) return {};
  Path path = route.path;
  if (route.component != whole) path.pop_back();
  path.back() = {.name = param_of(route.field()).excludes()};
  return format_path(path);
}

std::string entry_segment(const Message& entry, int index) {
  return key_of(entry).empty() ? fmt::format("[{}]", index) : path_name(key_of(entry));
}

}  // namespace chiaro
