#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_set>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"

namespace chiaro {
namespace {

void check_number(double number, const pb::Param& param) {
  const double min = param.has_min() ? param.min() : -limits::magnitude;
  const double max = param.has_max() ? param.max() : limits::magnitude;
  if (!std::isfinite(number)) reject("{} is not a finite number", number);
  if (number < min || number > max) {
    reject("{} is outside the range {:g} to {:g}", number, min, max);
  }
}

void check_text(const std::string& text, const pb::Param& param) {
  if (text.size() > limits::text_bytes) reject("longer than {} bytes", limits::text_bytes);
  if (!is_utf8(text) || text.find('\0') != std::string::npos) reject("not valid UTF-8 text");
  if (param.has_asset() && !is_digest(text) && !text.starts_with(builtin_prefix)) {
    reject(R"(expected "sha256:HEX" or "builtin:NAME", found {}; the daemon opens no files)",
           in_quotes(text));
  }
}

void check_color(const pb::Color& color) {
  const double max = color.linear() ? 10000 : 48;
  for (const double channel : {color.r(), color.g(), color.b()}) {
    if (!(channel >= 0 && channel <= max)) {
      reject("the colour channel {} is outside the range 0 to {}", channel, max);
    }
  }
  if (!(color.a() >= 0 && color.a() <= 1))
    reject("alpha {} is outside the range 0 to 1", color.a());
}

void check_untyped(const pb::Value& value) {
  const int kinds = static_cast<int>(value.has_color()) + static_cast<int>(value.has_flag()) +
                    static_cast<int>(value.has_text()) + static_cast<int>(!value.numbers().empty());
  if (kinds != 1) reject("expected one number, vector, colour, switch or name");
  for (const double number : value.numbers()) check_number(number, pb::Param::default_instance());
  if (value.has_color()) check_color(value.color());
  if (value.has_text()) check_text(value.text(), pb::Param::default_instance());
  // Files and history would read it back as one.
  if (parse_color(value.text())) reject("the name {} reads as a colour", in_quotes(value.text()));
}

void check_vector(const std::vector<double>& numbers, const pb::Param& param) {
  const bool is_quaternion = param.rotation() && numbers.size() == 4;
  if (param.has_size() && numbers.size() != param.size() && !is_quaternion) {
    reject("expected {} numbers, found {}", param.size(), numbers.size());
  }
  for (const double number : numbers) check_number(number, param);
  if ((param.direction() || is_quaternion) &&
      std::ranges::all_of(numbers, [](double number) { return std::abs(number) < 1e-30; })) {
    reject("{} cannot be zero", is_quaternion ? "a quaternion" : "a direction");
  }
}

void check_entries(const Message& parent, Field list, const Message* checked) {
  const int checked_size = checked != nullptr ? list_size(*checked, list) : 0;
  std::unordered_set<std::string_view> keys;
  for (int i = 0; i < list_size(parent, list); ++i) {
    const Message& entry = list_entry(parent, list, i);
    try {
      const std::string& key = key_of(entry);
      if (key.empty() && param_of(list).as_map()) reject("the entry needs a name");
      if (!key.empty() && !keys.insert(key).second) reject("there are two of these");
      if (i >= checked_size || !same_content(entry, list_entry(*checked, list, i))) {
        check_fields(entry);
      }
    } catch (const Error& error) {
      throw error.inside(entry_segment(entry, i));
    }
  }
}

void check_field(const Message& parent, Field field, const Message* checked) {
  const auto* reflection = parent.GetReflection();
  const pb::Param& param = param_of(field);
  const int size = field->is_repeated() ? list_size(parent, field) : 1;
  if (param.has_max_count() && size > static_cast<int>(param.max_count())) {
    fail(Code::exhausted, "{} entries are more than the limit of {}", size, param.max_count());
  }
  switch (kind_of(field)) {
    case FieldKind::number: check_number(reflection->GetDouble(parent, field), param); break;
    case FieldKind::integer: check_number(reflection->GetUInt32(parent, field), param); break;
    case FieldKind::text: check_text(reflection->GetString(parent, field), param); break;
    case FieldKind::color: check_color(leaf_value(parent, field)->color()); break;
    case FieldKind::value: check_untyped(*leaf_value(parent, field)); break;
    case FieldKind::vector:
    case FieldKind::numbers: check_vector(vector_value(parent, field->number()), param); break;
    case FieldKind::value_pair:
      if (size != 2) reject("expected a list of 2 values, found {}", size);
      for (int i = 0; i < size; ++i) check_untyped(*leaf_value(parent, field, i));
      break;
    case FieldKind::texts:
      for (int i = 0; i < size; ++i) {
        check_text(reflection->GetRepeatedString(parent, field, i), param);
      }
      break;
    case FieldKind::message: check_fields(reflection->GetMessage(parent, field)); break;
    case FieldKind::list: check_entries(parent, field, checked); break;
    default: break;
  }
}

}  // namespace

void check_fields(const Message& message, const Message* checked) {
  if (!message.GetReflection()->GetUnknownFields(message).empty()) {
    reject("field number {} or its value is unknown to this version of Chiaro",
           message.GetReflection()->GetUnknownFields(message).field(0).number());
  }
  const MessageType type = message.GetDescriptor();
  bool has_any = false;
  for (int i = 0; i < type->field_count(); ++i) {
    const Field field = type->field(i);
    const pb::Param& param = param_of(field);
    if (!is_set(message, field)) {
      if (param.needed()) reject("`{}` is missing", field->name());
      continue;
    }
    has_any = true;
    if (param.has_excludes() && is_set(message, type->FindFieldByName(param.excludes()))) {
      reject("`{}` and `{}` cannot both be given", field->name(), param.excludes());
    }
    at_path(field->name(), [&] { check_field(message, field, checked); });
  }
  if (!has_any && type == pb::Signal::descriptor()) reject("name a signal, such as `diffuse`");
}

void check_value(const Message& parent, Field field, int component, const pb::Value& value) {
  check_untyped(value);
  const std::unique_ptr<Message> scratch(parent.New());
  if (component != whole) scratch->CopyFrom(parent);
  set_leaf(*scratch, field, component, value);
  check_field(*scratch, field, nullptr);
}

}  // namespace chiaro
