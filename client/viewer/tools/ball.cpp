#include "client/viewer/tools/ball.h"

#include <stb_image_write.h>

#include <algorithm>
#include <numbers>

namespace chiaro::viewer {
namespace {

using Kind = Ball::Pose::Kind;
constexpr float pi = std::numbers::pi_v<float>;

glm::vec2 heading_of(const glm::vec2& vector) {
  return glm::length(vector) > 1e-6F ? glm::normalize(vector) : glm::vec2(1, 0);
}

// As in shaders/layers/lit_sphere.glsl. It is its own inverse, and takes the light to -z.
glm::vec3 mirrored(const glm::vec3& direction, const glm::vec3& light) {
  const glm::vec3 sum = light + glm::vec3(0, 0, 1);
  return glm::reflect(direction,
                      glm::length(sum) > 1e-6F ? glm::normalize(sum) : glm::vec3(1, 0, 0));
}

glm::vec3 surface_at(const Ball::Pose& pose, const glm::vec2& point) {
  if (pose.kind == Kind::flat) return {point, 0};
  const float out = glm::dot(point, point);
  return out < 1 ? glm::vec3(point, std::sqrt(1 - out)) : glm::vec3(glm::normalize(point), 0);
}

glm::vec2 image_point(const Ball::Pose& pose, const glm::vec2& point) {
  if (pose.kind == Kind::flat) return point;
  const glm::vec3 seen = mirrored(surface_at(pose, point), pose.light);
  const float angle = std::acos(std::clamp(-seen.z, -1.0F, 1.0F));
  return heading_of(seen) *
         (pose.kind == Kind::lit ? angle / pi : 0.99F * std::sin(std::min(angle, pi / 2)));
}

// Texels outside the disc map to its rim, because filtering reads them.
glm::vec3 place_of(const Ball::Pose& pose, const glm::vec2& texel) {
  const float out = std::min(glm::length(texel), 1.0F);
  if (pose.kind == Kind::flat) return {heading_of(texel) * out, 0};
  const float angle = pose.kind == Kind::lit ? out * pi : std::asin(out);
  return mirrored({heading_of(texel) * std::sin(angle), -std::cos(angle)}, pose.light);
}

glm::vec2 centre_of(int index, int size) {
  const glm::ivec2 cell(index % size, size - 1 - index / size);
  return (glm::vec2(cell) + 0.5F) / (size / 2.0F) - 1.0F;
}

glm::vec4 read(const std::vector<uint8_t>& pixels, size_t index) {
  const uint8_t* pixel = &pixels[4 * index];
  return glm::vec4(pixel[0], pixel[1], pixel[2], pixel[3]) / 255.0F;
}

void write(std::vector<uint8_t>& pixels, size_t index, const glm::vec4& color) {
  for (int i = 0; i < 4; ++i)
    pixels[4 * index + i] = static_cast<uint8_t>(std::lround(color[i] * 255));
}

}  // namespace

std::string Ball::encode_png(const std::vector<uint8_t>& pixels) {
  std::string file;
  const auto append = [](void* to, void* bytes, int size) {
    static_cast<std::string*>(to)->append(static_cast<const char*>(bytes), size);
  };
  stbi_write_png_to_func(append, &file, side, side, 4, pixels.data(), 0);
  return file;
}

glm::vec4 Ball::color_at(const Pose& pose, const glm::vec2& point) const {
  const glm::vec2 at =
      glm::clamp((image_point(pose, point) * glm::vec2(1, -1) + 1.0F) * (side / 2.0F) - 0.5F, 0.0F,
                 side - 1.001F);
  const size_t first = static_cast<size_t>(at.y) * side + static_cast<size_t>(at.x);
  const auto row = [&](size_t start) {
    return glm::mix(read(pixels_, start), read(pixels_, start + 1), glm::fract(at.x));
  };
  return glm::mix(row(first), row(first + side), glm::fract(at.y));
}

std::vector<uint8_t> Ball::draw(const Pose& pose, int size) const {
  std::vector<uint8_t> picture(size_t{4} * size * size);
  for (int i = 0; i < size * size; ++i) {
    const glm::vec2 point = centre_of(i, size);
    const float inside = std::min((1 - glm::length(point)) * size / 2, 1.0F);
    if (inside <= 0) continue;
    const glm::vec4 color = color_at(pose, point);
    const glm::vec3 checker((i % size / 10 + i / size / 10) % 2 == 0 ? 0.4F : 0.5F);
    write(picture, i, {glm::mix(checker, glm::vec3(color), color.a), inside});
  }
  return picture;
}

void Ball::begin_stroke(const Pose& pose) {
  before_ = pixels_;
  coverage_.assign(size_t{side} * side, 0);
  if (pose == pose_ && !places_.empty()) return;
  pose_ = pose;
  places_.resize(coverage_.size());
  for (int i = 0; i < side * side; ++i) places_[i] = place_of(pose, centre_of(i, side));
}

void Ball::paint(const Brush& brush, const glm::vec2& from, const glm::vec2& to) {
  const glm::vec3 start = surface_at(pose_, from);
  const glm::vec3 run = surface_at(pose_, to) - start;
  const float run_squared = std::max(glm::dot(run, run), 1e-12F);
  const float core = brush.radius - std::max(brush.radius * brush.softness, 0.015F);
  for (size_t i = 0; i < places_.size(); ++i) {
    const glm::vec3 offset = places_[i] - start;
    const glm::vec3 away =
        offset - run * std::clamp(glm::dot(offset, run) / run_squared, 0.0F, 1.0F);
    if (glm::dot(away, away) >= brush.radius * brush.radius) continue;
    const float cover =
        brush.color.a * (1 - glm::smoothstep(core, brush.radius, glm::length(away)));
    if (cover <= coverage_[i]) continue;
    coverage_[i] = cover;
    const glm::vec4 under = read(before_, i);
    const float left = under.a * (1 - cover);
    write(pixels_, i,
          brush.erases ? glm::vec4(glm::vec3(under), left)
                       : glm::vec4((glm::vec3(brush.color) * cover + glm::vec3(under) * left) /
                                       (cover + left),
                                   cover + left));
  }
}

}  // namespace chiaro::viewer
