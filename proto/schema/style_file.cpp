#include "proto/schema/style_file.h"

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"

namespace chiaro {

void check_file_version(const Datum& file) {
  if (file.kind == Datum::Kind::null) reject("the file is empty");
  if (file.kind != Datum::Kind::map) {
    reject("expected keys such as `version: 1` at the top, found {}", file.describe());
  }
  const Datum* version = file.find("version");
  if (version != nullptr && version->as_number()) check_version(*version->as_number());
  if (version != nullptr && !version->as_number()) {
    throw Error(Code::invalid, "expected a number, found " + version->describe(), "version");
  }
}

pb::Style read_style_file(Datum file) {
  check_file_version(file);
  if (file.find("layers") == nullptr && file.find("objects") != nullptr) {
    reject("this is a scene file; a style file has `layers` at its top");
  }
  std::erase_if(file.children, [](const Datum& part) { return lower_case(part.key) == "version"; });
  pb::Style style;
  read_message(file, style);
  if (style.layers().empty()) reject("the style has no `layers`");
  return style;
}

}  // namespace chiaro
