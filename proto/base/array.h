// Moves numbers in and out of the packed little-endian arrays that blobs hold.
#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro {

static_assert(std::endian::native == std::endian::little);

template <typename Element>
std::string packed(const std::vector<Element>& elements) {
  return {reinterpret_cast<const char*>(elements.data()), elements.size() * sizeof(Element)};
}

template <typename Element>
std::vector<Element> unpacked(std::string_view bytes) {
  std::vector<Element> elements(bytes.size() / sizeof(Element));
  if (!elements.empty()) {
    std::memcpy(static_cast<void*>(elements.data()), bytes.data(),
                elements.size() * sizeof(Element));
  }
  return elements;
}

template <typename Element>
Element element_at(std::string_view bytes, size_t index) {
  Element element;
  std::memcpy(static_cast<void*>(&element), bytes.data() + index * sizeof(Element),
              sizeof(Element));
  return element;
}

}  // namespace chiaro
