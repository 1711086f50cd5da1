#pragma once

#include <cstdint>
#include <glm/glm.hpp>
#include <string>
#include <vector>

namespace chiaro::viewer {

// A lit sphere's image, painted and seen as it lies on a ball. Points on the ball run from -1 to 1,
// y up.
class Ball {
 public:
  static constexpr int side = 512;

  struct Pose {
    // `flat` shows the image as it is, which is also how a view-space layer reads it.
    enum class Kind { flat, lit, lit_matcap } kind = Kind::flat;
    // In the camera's frame.
    glm::vec3 light{0, 0, 1};

    bool operator==(const Pose&) const = default;
  };
  struct Brush {
    glm::vec4 color{1};
    float radius = 0.2F;
    // The share of the radius over which it fades.
    float softness = 0.3F;
    bool erases = false;
  };

  // RGBA with straight alpha, `side` square, top row first.
  void load(std::vector<uint8_t> pixels) { pixels_ = std::move(pixels); }
  const std::vector<uint8_t>& pixels() const { return pixels_; }
  static std::string encode_png(const std::vector<uint8_t>& pixels);

  // A picture of the ball, `size` square.
  std::vector<uint8_t> draw(const Pose& pose, int size) const;
  glm::vec4 color_at(const Pose& pose, const glm::vec2& point) const;

  // However often a stroke crosses itself, it covers no more than its colour's alpha.
  void begin_stroke(const Pose& pose);
  void paint(const Brush& brush, const glm::vec2& from, const glm::vec2& to);

 private:
  std::vector<uint8_t> pixels_;
  std::vector<uint8_t> before_;
  std::vector<float> coverage_;
  // Where each texel lies on the ball.
  std::vector<glm::vec3> places_;
  Pose pose_;
};

}  // namespace chiaro::viewer
