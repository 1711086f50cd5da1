// Declares a frame's passes. Each of its images ends in the same tail:
//
//   samples -> their sum -> linear image over the background -> effects -> convert -> read back
//
// For 8-bit frames without effects there are two shortcuts that give the same bytes: the conversion
// reads the sum itself, or, for one sample of a single layer, the styles write the picture.
#include "server/plan/prepare.h"
#include "server/plan/readbacks.h"
#include "server/plan/view_passes.h"
#include "server/shading/effects/background.h"

namespace chiaro::plan {
namespace {

// Beyond this size a frame's passes would crowd everything else out of the pass cache.
constexpr int64_t max_cached_pixels = int64_t{4096} * 2304;

class OutputPasses {
 public:
  OutputPasses(FramePasses& frame, const FramePlan& plan, size_t index)
      : list_(frame.list),
        plan_(plan),
        index_(index),
        output_(plan.outputs[index]),
        has_effects_(index == 0 && !plan.effects.empty()),
        // An effect can change any pixel. Without one, all outside the view's region is background.
        region_(has_effects_ ? plan.canvas.region() : output_.view.view.region),
        view_(frame, output_.view, region_,
              index == 0 && list_.samples == 1 &&
                  int64_t{plan.canvas.width} * plan.canvas.height <= max_cached_pixels) {}

  const Region& region() const { return region_; }

  void declare_bytes() {
    const frame::TargetId bytes = list_.add({frame::Format::rgba8});
    if (has_effects_) {
      screen_pass(frame::Rate::per_frame, "passes/convert.frag", {}, linear_image(), bytes);
    } else if (list_.samples > 1 || !output_.view.is_single_layer()) {
      screen_pass(frame::Rate::per_frame, "passes/convert.frag", "#define FROM_SUM\n",
                  sum_of_samples(), bytes);
    } else {
      view_.shade(output_.mirrors, {.target = bytes,
                                    .blending = frame::Blending::replace,
                                    .clear = plan_.canvas.background_srgb,
                                    .is_direct = true});
    }
    read_back(bytes, {});
  }

  void declare_floats() {
    read_back(linear_image(), store_output(plan_, index_));
    if (index_ == 0 && plan_.data.any()) read_back(centre_gbuffer().surface(), store_data(plan_));
  }

 private:
  frame::TargetId one_sample() {
    const frame::TargetId colors = list_.add({frame::Format::rgba32f});
    const frame::GBuffer nearest =
        view_.shade(output_.mirrors, {.target = colors, .clear = glm::vec4(0)});
    if (list_.samples == 1) centre_gbuffer_ = nearest;
    return colors;
  }

  frame::TargetId sum_of_samples() {
    if (list_.samples == 1) return one_sample();
    const frame::TargetId sum = list_.add({frame::Format::rgba32f});
    frame::Pass clear = view_.pass(frame::Category::resolve, frame::Rate::per_frame);
    clear.writes = {sum};
    clear.steps = {{.colors = {sum}, .clear = {.color = glm::vec4(0)}}};
    list_.add(std::move(clear));
    if (output_.view.is_single_layer()) {
      view_.shade(output_.mirrors, {.target = sum, .blending = frame::Blending::add});
    } else {
      screen_pass(frame::Rate::per_sample, "passes/accumulate.frag", {}, one_sample(), sum);
      list_.passes.back().steps[0].blending = frame::Blending::add;
    }
    return sum;
  }

  // The nearest surfaces at the pixels' centres, which several samples never look at.
  const frame::GBuffer& centre_gbuffer() {
    if (!centre_gbuffer_) centre_gbuffer_ = view_.geometry(frame::Rate::per_frame);
    return *centre_gbuffer_;
  }

  frame::TargetId linear_image() {
    const shading::Background background{index_ == 0 ? plan_.canvas.background : glm::vec4(0),
                                         list_.samples};
    frame::TargetId image = apply(shading::FilterOf(background), sum_of_samples(), {});
    if (!has_effects_) return image;
    for (const auto& effect : plan_.effects) image = apply(*effect, image, centre_gbuffer());
    return image;
  }

  frame::TargetId apply(const shading::Filter& effect, frame::TargetId image,
                        const frame::GBuffer& gbuffer) {
    frame::Pass pass = view_.pass(frame::Category::resolve, frame::Rate::per_frame);
    shading::FilterPass builder(list_, pass);
    builder.gbuffer = gbuffer;
    builder.image = image;
    image = effect.declare(builder).target;
    pass.reach = effect.reach();
    pass.writes = {image};
    list_.add(std::move(pass));
    return image;
  }

  // The shader gets the number of samples as its value.
  void screen_pass(frame::Rate rate, std::string_view shader, std::string defines,
                   frame::TargetId from, frame::TargetId into) {
    frame::Pass pass = view_.pass(frame::Category::resolve, rate);
    shading::FilterPass builder(list_, pass);
    builder.set_values({glm::vec4(static_cast<float>(list_.samples))});
    builder.draw({.shader = shader, .defines = std::move(defines), .into = into, .input = from});
    pass.writes = {into};
    list_.add(std::move(pass));
  }

  void read_back(frame::TargetId source, frame::Readback readback) {
    declare_readback(list_, view_.pass(frame::Category::resolve, frame::Rate::per_frame), source,
                     std::move(readback));
  }

  frame::PassList& list_;
  const FramePlan& plan_;
  size_t index_;
  const OutputPlan& output_;
  bool has_effects_;
  Region region_;
  ViewPasses view_;
  std::optional<frame::GBuffer> centre_gbuffer_;
};

}  // namespace

std::shared_ptr<const frame::PassList> declare_passes(const FramePlan& plan,
                                                      const PassOptions& options) {
  auto list = std::make_shared<frame::PassList>();
  list->samples = options.samples;
  FramePasses frame = begin_frame(*list, plan);
  if (options.color_attachments != 0) frame.color_attachments = options.color_attachments;
  Region drawn;
  if (options.format == codec::PixelFormat::srgb8) {
    OutputPasses colors(frame, plan, 0);
    colors.declare_bytes();
    drawn = colors.region();
    list->blank_picture = blank_bytes(plan.canvas, drawn);
  } else {
    for (size_t i = 0; i < plan.outputs.size(); ++i) {
      OutputPasses output(frame, plan, i);
      output.declare_floats();
      drawn = hull(drawn, output.region());
    }
    list->blank_picture = blank_floats(plan);
  }
  list->finish();
  list->tiles = tiles_over(plan.canvas, drawn, list->guard_band());
  return list;
}

}  // namespace chiaro::plan
