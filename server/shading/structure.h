// A style's structure is the style without its numbers and colours. The compiler sees nothing else,
// so a shader cannot depend on a number. Numbers reach it through `Ref`s into the live style.
#pragma once

#include <unordered_map>

#include "proto/schema/fields.h"

namespace chiaro::shading {

// Zeroes every number and colour, and leaves their fields present.
void strip_numbers(Message& message);

// Names a message within all styles of one structure.
template <typename Part>
struct Ref {
  // Its place in a walk over the style, or -1 for a message that the style leaves at its defaults.
  int index = -1;
  const Part* defaults = nullptr;
};

class Structure {
 public:
  // Takes the result of `structure_of`.
  explicit Structure(pb::Style stripped);
  Structure(const Structure&) = delete;
  Structure& operator=(const Structure&) = delete;

  const pb::Style& style() const { return style_; }

  // `part` lies within `style()`, or is a default instance.
  template <typename Part>
  Ref<Part> ref(const Part& part) const {
    const auto found = indices_.find(&part);
    return found != indices_.end() ? Ref<Part>{found->second} : Ref<Part>{-1, &part};
  }

 private:
  pb::Style style_;
  std::unordered_map<const Message*, int> indices_;
};

pb::Style structure_of(pb::Style style);

// A style with its numbers.
class LiveStyle {
 public:
  explicit LiveStyle(pb::Style style);
  LiveStyle(const LiveStyle&) = delete;
  LiveStyle& operator=(const LiveStyle&) = delete;

  const pb::Style& style() const { return style_; }

  template <typename Part>
  const Part& operator[](const Ref<Part>& ref) const {
    return ref.index < 0 ? *ref.defaults : static_cast<const Part&>(*parts_[ref.index]);
  }

 private:
  pb::Style style_;
  std::vector<const Message*> parts_;
};

}  // namespace chiaro::shading
