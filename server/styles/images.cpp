#include <array>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/styles/builtin.h"

namespace chiaro {
namespace {

Image checker() {
  constexpr uint32_t side = 512;
  Image image{side, side, {}};
  for (uint32_t y = 0; y < side; ++y) {
    for (uint32_t x = 0; x < side; ++x) {
      const uint8_t grey = (x / 64 + y / 64) % 2 == 0 ? 255 : 0;
      image.pixels.insert(image.pixels.end(), {grey, grey, grey, 255});
    }
  }
  return image;
}

}  // namespace

std::vector<std::string> builtin_image_names() { return {"checker"}; }

Image draw_builtin_image(std::string_view name) {
  if (name == "checker") return checker();
  reject("no built-in image is named {}{}", in_quotes(name),
         suggestion(name, builtin_image_names()));
}

}  // namespace chiaro
