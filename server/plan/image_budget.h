#pragma once

#include <memory>
#include <set>

#include "proto/base/error.h"
#include "proto/image/image.h"

namespace chiaro::plan {

// A frame holds all its images at once, and a small file can unpack to a gigabyte.
class ImageBudget {
 public:
  static constexpr uint64_t max_pixels = uint64_t{1} << 30;

  // Throws once the different images have too many pixels together.
  std::shared_ptr<const ImageAsset> add(std::shared_ptr<const ImageAsset> image) {
    if (!counted_.insert(image->reference).second) return image;
    pixels_ += uint64_t{image->image.width} * image->image.height;
    if (pixels_ > max_pixels) {
      fail(Code::exhausted, "the frame's images have more than the limit of {} pixels", max_pixels);
    }
    return image;
  }

 private:
  std::set<std::string> counted_;
  uint64_t pixels_ = 0;
};

}  // namespace chiaro::plan
