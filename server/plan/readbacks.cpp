#include "server/plan/readbacks.h"

namespace chiaro::plan {
namespace {

// What compositors expect where there is no surface.
constexpr float no_depth = 1e10F;

size_t channels_before(const FramePlan& plan, size_t output) {
  size_t count = 0;
  for (size_t i = 0; i < output; ++i) count += plan.outputs[i].channels.size();
  return count;
}

size_t place_in(const codec::Picture& picture, const glm::ivec2& pixel) {
  return static_cast<size_t>(pixel.y) * picture.width + pixel.x;
}

}  // namespace

void declare_readback(frame::PassList& list, frame::Pass pass, frame::TargetId source,
                      frame::Readback readback) {
  pass.category = frame::Category::resolve;
  pass.rate = frame::Rate::per_frame;
  pass.steps = {{.colors = {source}, .work = std::move(readback)}};
  list.add(std::move(pass));
}

std::function<codec::Picture()> blank_bytes(const frame::Canvas& canvas, const Region& region) {
  return [canvas, region] {
    codec::Picture picture{.width = canvas.width, .height = canvas.height, .region = region};
    picture.pixels.resize(size_t{4} * region.width * region.height);
    for (int i = 0; i < 4; ++i) picture.fill.at(i) = std::lround(canvas.background_srgb[i] * 255);
    return picture;
  };
}

std::function<codec::Picture()> blank_floats(const FramePlan& plan) {
  codec::Picture layout{
      .width = plan.canvas.width, .height = plan.canvas.height, .attributes = plan.attributes};
  // Each channel starts as the one value that it is filled with.
  const auto add = [&](const std::string& name, float fill, bool needs_full_float) {
    layout.channels.push_back({name, {fill}, needs_full_float});
  };
  for (const OutputPlan& output : plan.outputs) {
    const bool is_color = layout.channels.empty();
    for (int i = 0; i < std::ssize(output.channels); ++i) {
      add(output.channels[i], is_color ? plan.canvas.background[i] : 0, false);
    }
  }
  if (plan.data.depth) add("depth.Z", no_depth, true);
  if (plan.data.normal) {
    for (const char* name : {"normal.X", "normal.Y", "normal.Z"}) add(name, 0, false);
  }
  if (plan.data.object) add("object_id.X", 0, true);
  if (plan.data.material) add("material_id.X", 0, true);
  return [layout] {
    codec::Picture picture = layout;
    for (codec::Picture::Channel& channel : picture.channels) {
      const float fill = channel.values[0];
      channel.values.assign(static_cast<size_t>(picture.width) * picture.height, fill);
    }
    return picture;
  };
}

frame::Readback store_output(const FramePlan& plan, size_t output) {
  return {[first = channels_before(plan, output), count = plan.outputs[output].channels.size()](
              const Region& region, const void* texels, codec::Picture& picture) {
    for_each_pixel(region, [&](size_t index, const glm::ivec2& pixel) {
      const glm::vec4& color = static_cast<const glm::vec4*>(texels)[index];
      for (size_t i = 0; i < count; ++i) {
        picture.channels[first + i].values[place_in(picture, pixel)] = color[static_cast<int>(i)];
      }
    });
  }};
}

frame::Readback store_data(const FramePlan& plan) {
  return {[first = channels_before(plan, plan.outputs.size()), wanted = plan.data,
           view = plan.outputs[0].view.view](const Region& region, const void* texels,
                                             codec::Picture& picture) {
    for_each_pixel(region, [&](size_t index, const glm::ivec2& pixel) {
      const glm::uvec4& surface = static_cast<const glm::uvec4*>(texels)[index];
      if (frame::draw_of(surface) < 0) return;
      size_t channel = first;
      const auto put = [&](bool is_wanted, float value) {
        if (is_wanted) picture.channels[channel++].values[place_in(picture, pixel)] = value;
      };
      const glm::vec3 normal = glm::mat3(view.camera_to_world) * frame::normal_of(surface);
      const frame::PartRow& row = view.parts->at(frame::draw_of(surface));
      put(wanted.depth, frame::depth_of(surface));
      for (int i = 0; i < 3; ++i) put(wanted.normal, normal[i]);
      put(wanted.object, row.ids.object);
      put(wanted.material, row.ids.material);
    });
  }};
}

}  // namespace chiaro::plan
