// Runs planned frames on the real GL path, for what no scene can ask for through the daemon.
#include <gtest/gtest.h>

#include "server/render/renderer.h"
#include "tests/server/plan/staging.h"

namespace chiaro::plan {
namespace {

// Takes each pixel's colour from `shift` pixels to its right, and paints that pixel's surface
// green.
struct Shift {
  int shift = 0;

  int reach() const { return shift; }
  shading::FilterResult declare(shading::FilterPass& pass) const {
    pass.set_values({glm::vec4(static_cast<float>(shift))});
    const std::string code = R"(#include "lib/gbuffer.glsl"
#include "lib/values.glsl"
layout(binding = 1, rgba32f) readonly uniform image2D linear_image;
layout(location = 0) out vec4 color;
void main() {
  ivec2 from = clamp_to_area(this_pixel + ivec2(VALUE(0).x, 0));
  color = imageLoad(linear_image, from);
  if (gbuffer_at(from).z != 0u) color.g = 1.0;
}
)";
    // The shader is not among the built-in files, so it goes in ahead of one.
    return {pass.draw_new(frame::Format::rgba32f,
                          {.shader = "lib/math.glsl", .defines = code, .input = pass.image})};
  }
};

class Tail : public testing::Test, protected Staging {
 protected:
  void TearDown() override { EXPECT_EQ(renderer_.counters()["gl_errors"], 0); }

  codec::Picture draw(const FramePlan& plan, const PassOptions& options = {}) {
    const auto job = renderer_.start(declare_passes(plan, options), "test");
    while (!job->step()) continue;
    return job->take_picture();
  }

  static glm::ivec4 pixel(const codec::Picture& picture, int x, int y) {
    const Region& held = picture.region;
    const bool is_held = !intersection(held, {x, y, 1, 1}).empty();
    const uint8_t* bytes =
        is_held ? &picture.pixels[4 * (static_cast<size_t>(y - held.y) * held.width + x - held.x)]
                : picture.fill.data();
    return {bytes[0], bytes[1], bytes[2], bytes[3]};
  }

 private:
  render::Renderer renderer_{{}};
};

TEST_F(Tail, AnEffectSeesTheLinearImageAndTheGBufferOfTheWholeFrameAcrossTiles) {
  constexpr int shift = 300;
  constexpr int width = 2400;
  constexpr int row = 60;
  const FramePlan plain = plan(ball("{color: '#f00'}", "background: '#0000ff'"), sized(width, 120));
  FramePlan shifted = plain;
  shifted.effects = {std::make_shared<shading::FilterOf<Shift>>(Shift{shift})};
  for (const int samples : {1, 4}) {
    // The ball lies across the border between two tiles.
    ASSERT_EQ(declare_passes(shifted, {samples})->tiles.size(), 2);
    const codec::Picture before = draw(plain, {samples});
    const codec::Picture centres = draw(plain);
    const codec::Picture after = draw(shifted, {samples});
    ASSERT_LT(before.region.width, shift);
    int surfaces = 0;
    for (int x = 0; x < width; ++x) {
      const int from = std::min(x + shift, width - 1);
      glm::ivec4 expected = pixel(before, from, row);
      if (pixel(centres, from, row).r == 255) expected.g = 255, ++surfaces;
      ASSERT_EQ(pixel(after, x, row), expected) << x << " of " << samples;
    }
    EXPECT_GT(surfaces, 20);
  }
}

TEST_F(Tail, TheShortcutsGiveTheBytesOfTheFullTail) {
  struct Nothing {
    static int reach() { return 0; }
    static shading::FilterResult declare(shading::FilterPass& pass) { return {pass.image}; }
  };
  for (const char* background : {"", "background: '#3080c080'", "background: '#e0d0c0'"}) {
    const FramePlan plain = plan(ball(
        "{color: '#402060'}, {color: '#fc8', primitive: {}}, {lines: {width: 30}}", background));
    FramePlan full = plain;
    full.effects = {std::make_shared<shading::FilterOf<Nothing>>(Nothing())};
    for (const int samples : {1, 3}) {
      const codec::Picture quick = draw(plain, {samples});
      const codec::Picture slow = draw(full, {samples});
      for (int i = 0; i < quick.width * quick.height; ++i) {
        const int x = i % quick.width;
        const int y = i / quick.width;
        const glm::ivec4 error = glm::abs(pixel(quick, x, y) - pixel(slow, x, y));
        ASSERT_LE(std::max({error.r, error.g, error.b, error.a}), 1) << background << x << " " << y;
      }
    }
  }
}

TEST_F(Tail, AGBufferWiderThanAFramebufferIsDrawnInRounds) {
  std::string layers = "{}";
  for (const char* signal : {"{wave: {along: u}}", "{wave: {along: x}}", "exaggerated", "relief"}) {
    layers += fmt::format(
        ", {{opacity: 0.5, tones: {{signal: {}, controls: ['#000', '#fff'], "
        "basis: linear}}}}",
        signal);
  }
  const FramePlan many_channels = plan(ball(layers));
  const PassOptions narrow{.color_attachments = 2};
  ASSERT_EQ(declare_passes(many_channels, narrow)->passes[0].steps.size(), 3);
  const codec::Picture whole = draw(many_channels);
  EXPECT_GT(std::set(whole.pixels.begin(), whole.pixels.end()).size(), 50);
  EXPECT_EQ(draw(many_channels, narrow).pixels, whole.pixels);
}

}  // namespace
}  // namespace chiaro::plan
