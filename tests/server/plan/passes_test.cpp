#include <gmock/gmock.h>

#include "server/frame/warm_up.h"
#include "server/shading/kinds.h"
#include "tests/server/plan/staging.h"

namespace chiaro::plan {
namespace {

using enum frame::Category;
using testing::ElementsAre;

constexpr PassOptions in_floats{.format = codec::PixelFormat::linear_float};
constexpr const char* sun = "lights: {key: {direction: [1, 1, 1], shadows: true}}";

std::vector<frame::Category> categories(const frame::PassList& list) {
  std::vector<frame::Category> found;
  for (const frame::Pass& pass : list.passes) found.push_back(pass.category);
  return found;
}

std::vector<uint64_t> cache_keys(const frame::PassList& list) {
  std::vector<uint64_t> keys;
  for (const frame::Pass& pass : list.passes) {
    if (pass.is_cached) keys.push_back(pass.key);
  }
  return keys;
}

class Passes : public testing::Test, protected Staging {
 protected:
  frame::PassList passes(const pb::Scene& scene, const PassOptions& options = {},
                         const pb::RenderSettings& settings = sized(192, 108)) {
    return *declare_passes(plan(scene, settings), options);
  }
};

TEST_F(Passes, OneSampleOfOneLayerIsWrittenStraightIntoThePicture) {
  const frame::PassList list = passes(ball("{primitive: {}}"));
  ASSERT_THAT(categories(list), ElementsAre(geometry, style, resolve));
  EXPECT_EQ(list.targets[list.passes[1].writes[0]].format, frame::Format::rgba8);
  EXPECT_EQ(list.passes[2].reads, list.passes[1].writes);
}

TEST_F(Passes, OnlyTheViewRepeatsForEachSample) {
  const frame::PassList list = passes(ball("{primitive: {}}, {lines: {}}", sun), {.samples = 8});
  std::vector<frame::Category> repeated;
  for (const frame::Pass& pass : list.passes) {
    if (pass.rate == frame::Rate::per_sample) repeated.push_back(pass.category);
  }
  EXPECT_THAT(repeated, ElementsAre(geometry, feature, style));
  EXPECT_EQ(list.passes.front().category, shadow);
  // A jittered sample is of no use to a later frame.
  EXPECT_THAT(cache_keys(list), ElementsAre(list.passes.front().key));
}

TEST_F(Passes, APassThatNothingReadsIsDropped) {
  pb::RenderSettings settings = sized(192, 108);
  settings.add_passes("shadow");
  const pb::Scene unlit = ball("{color: '#f00'}", sun);
  // Only the matte reads the shadow map, and an 8-bit frame has no mattes.
  EXPECT_EQ(std::ranges::count(categories(passes(unlit, in_floats, settings)), shadow), 1);
  EXPECT_EQ(std::ranges::count(categories(passes(unlit, {}, settings)), shadow), 0);
}

TEST_F(Passes, DataAovsShareTheGBufferOfASingleSample) {
  pb::RenderSettings settings = sized(192, 108);
  settings.add_passes("depth");
  PassOptions options = in_floats;
  EXPECT_EQ(std::ranges::count(categories(passes(ball("{}"), options, settings)), geometry), 1);
  options.samples = 4;
  EXPECT_EQ(std::ranges::count(categories(passes(ball("{}"), options, settings)), geometry), 2);
}

TEST_F(Passes, KeysFollowWhatAPassReads) {
  const auto keys = [&](const std::string& color, double scale, const std::string& light) {
    return cache_keys(passes(
        ball(fmt::format("{{color: '{}', primitive: {{enhancement: 9, curvature_scale: {}}}}}",
                         color, scale),
             "lights: {key: {shadows: true, direction: " + light + "}}")));
  };
  const auto first = keys("#f00", 20, "[1, 1, 1]");
  ASSERT_EQ(first.size(), 3);
  const auto changed = [&](const std::vector<uint64_t>& other) {
    return std::array{other[0] != first[0], other[1] != first[1], other[2] != first[2]};
  };
  // The shadow map, the G-buffer and the curvature.
  EXPECT_THAT(changed(keys("#00f", 20, "[1, 1, 1]")), ElementsAre(false, false, false));
  EXPECT_THAT(changed(keys("#f00", 30, "[1, 1, 1]")), ElementsAre(false, false, true));
  EXPECT_THAT(changed(keys("#f00", 20, "[1, 2, 1]")), ElementsAre(true, false, false));
}

TEST_F(Passes, TheGuardBandIsTheLongestChainOfReaches) {
  const auto band = [&](const std::string& layers) {
    return passes(ball(layers), {}, sized(1920, 1080)).guard_band();
  };
  const int least = band("{}");
  // A Gaussian of sigma 20 reads 3 sigma and 2 pixels away.
  const std::string curved =
      "{tones: {signal: {curvature: {scale: 20}}, controls: ['#000', '#fff']}}";
  EXPECT_EQ(band(curved) - least, 62);
  // A line 40 wide takes its colour from a surface up to 21 pixels away.
  EXPECT_EQ(band(curved + ", {lines: {width: 40}}") - least, 62 + 21);
}

TEST_F(Passes, TilesCoverTheFrameOnceAndOverlapByTheGuardBand) {
  pb::Scene scene = ball("{}, {lines: {}}");
  scene.mutable_camera()->set_position(2, 1.05);
  const frame::PassList list = passes(scene, {}, sized(5000, 2100));
  ASSERT_EQ(list.tiles.size(), 6);
  int64_t pixels = 0;
  for (const frame::Tile& tile : list.tiles) {
    pixels += int64_t{tile.core.width} * tile.core.height;
    const Region needed = intersection(grown(tile.core, list.guard_band()), list.canvas.region());
    EXPECT_EQ(intersection(tile.drawn, needed), needed);
  }
  EXPECT_EQ(pixels, 5000 * 2100);
}

TEST_F(Passes, EachPeeledLayerWaitsForTheOneBefore) {
  pb::Scene scene = ball("{opacity: 0.5}");
  pb::Object& second = *scene.add_objects();
  second = scene.objects(0);
  second.set_name("second");
  std::optional<int> last_query;
  int layers = 0;
  for (const frame::Pass& pass : passes(scene).passes) {
    if (pass.category == resolve) continue;
    EXPECT_EQ(pass.condition, last_query);
    if (pass.category != style) continue;
    last_query = pass.steps.back().query;
    ++layers;
  }
  EXPECT_EQ(layers, 8);
}

TEST_F(Passes, EveryTargetIsReleasedOnceAndNotBeforeItsLastReader) {
  pb::RenderSettings settings = sized(192, 108);
  for (const char* name : {"depth", "layers"}) settings.add_passes(name);
  const frame::PassList list = passes(ball("{primitive: {enhancement: 9}}, {lines: {}}", sun),
                                      {4, codec::PixelFormat::linear_float}, settings);
  std::set<frame::TargetId> written_for_frame;
  std::set<frame::TargetId> held;
  for (const frame::Pass& pass : list.passes) {
    for (const frame::TargetId target : pass.reads) EXPECT_TRUE(held.contains(target));
    held.insert(pass.writes.begin(), pass.writes.end());
    if (pass.rate == frame::Rate::per_frame) {
      written_for_frame.insert(pass.writes.begin(), pass.writes.end());
    }
    for (const frame::TargetId target : pass.releases) {
      // The next sample would find it gone.
      EXPECT_FALSE(pass.rate == frame::Rate::per_sample && written_for_frame.contains(target));
      held.erase(target);
    }
  }
  EXPECT_THAT(held, testing::IsEmpty());
}

TEST_F(Passes, TheWarmUpHasEveryPipelineOfItsFrame) {
  const frame::PassList list = passes(ball("{primitive: {}}, {lines: {}}", sun), {.samples = 8});
  const frame::PassList warm_up = warm_up_for(list);
  EXPECT_EQ(pipelines_of(warm_up), pipelines_of(list));
  EXPECT_LT(workload_of(warm_up).fragments, 1000);
}

TEST_F(Passes, AStructureIsCompiledOnceWhateverItsNumbers) {
  const auto batch = [&](const std::string& layers) {
    return plan(ball(layers)).outputs[0].view.batches[0];
  };
  const Batch red = batch("{color: '#f00', primitive: {extent: 10}}");
  const Batch blue = batch("{color: 'color(srgb-linear 0 0 1 / 0.5)', primitive: {extent: 0}}");
  EXPECT_EQ(styles.compile_count(), 1);
  EXPECT_EQ(red.style, blue.style);
  EXPECT_NE(*red.values, *blue.values);

  EXPECT_NE(batch("{color: '#f00', blend: add, primitive: {extent: 10}}").style, red.style);
  EXPECT_EQ(styles.compile_count(), 2);
}

TEST_F(Passes, ALightsStructurePicksTheShaderAndItsNumbersDoNot) {
  const auto compiled = [&](const std::string& light) {
    return plan(ball("{primitive: {}}", "lights: {key: " + light + "}"))
        .outputs[0]
        .view.batches[0]
        .style;
  };
  EXPECT_EQ(compiled("{direction: [1, 1, 1]}"), compiled("{direction: [0, 2, 1]}"));
  EXPECT_NE(compiled("{direction: [1, 1, 1]}")->text, compiled("{position: [1, 1, 1]}")->text);
}

TEST_F(Passes, AnotherStylesLayerCanChangeTheKeyLight) {
  pb::Scene scene =
      ball("{primitive: {}}", "lights: {a: {direction: [1, 1, 1]}, b: {position: [-3, 0, 1]}}");
  const auto before = plan(scene).outputs[0].view.batches[0].style;
  scene.add_styles()->add_layers()->set_light("a");
  const auto after = plan(scene).outputs[0].view.batches[0].style;
  EXPECT_NE(after->text, before->text);
  EXPECT_EQ(after->text, Staging().plan(scene).outputs[0].view.batches[0].style->text);
}

TEST_F(Passes, LayersBehindCoverOnlyWhatCanBeSeenThrough) {
  const frame::PassList list = passes(scene_from(R"(
camera: {position: [0, 0, 8], target: [0, 0, 0]}
objects:
  wall: {model: "builtin:plane", style: solid, scale: 9}
  pane: {model: "builtin:plane", style: thin, scale: 0.1, translation: [0, 0, 1]}
styles: {solid: {layers: [{}]}, thin: {layers: [{opacity: 0.5}]}}
)"),
                                      {}, sized(1920, 1080));
  for (const frame::Pass& pass : list.passes) {
    // The pane is 58 pixels wide.
    EXPECT_EQ(pass.region.width < 100, pass.condition.has_value());
  }
}

TEST_F(Passes, ACubeFaceDrawsOnlyTheCastersBeforeIt) {
  std::string yaml = "lights: {key: {position: [0, 0, 0], shadows: true}}\nobjects:\n";
  for (const char* place : {"9, 0, 0", "-9, 0, 0", "0, 9, 0"}) {
    yaml +=
        fmt::format("  at{}: {{model: 'builtin:sphere', translation: [{}]}}\n", yaml.size(), place);
  }
  std::vector<size_t> casters;
  const FramePlan planned = plan(scene_from(yaml));
  for (const auto& face : planned.shadows.at(0).faces) casters.push_back(face->draws.size());
  EXPECT_THAT(casters, testing::UnorderedElementsAre(1, 1, 1, 0, 0, 0));
}

TEST(StyleCache, StartsAfreshPastItsBudget) {
  Staging staging;
  shading::StyleCache small(1);
  for (int i = 0; i < 3; ++i) prepare_frame(ball("{}"), sized(8, 8), {}, {staging.library, small});
  EXPECT_EQ(small.compile_count(), 1);
  prepare_frame(ball("{lines: {}}"), sized(8, 8), {}, {staging.library, small});
  prepare_frame(ball("{}"), sized(8, 8), {}, {staging.library, small});
  EXPECT_EQ(small.compile_count(), 3);
}

template <typename Kind>
void expect_a_file_for_each(MessageType type, const shading::KindsByName<Kind>& kinds) {
  const auto* choices = type->FindOneofByName("kind");
  EXPECT_EQ(kinds.size(), choices->field_count());
  for (int i = 0; i < choices->field_count(); ++i) {
    EXPECT_TRUE(kinds.contains(choices->field(i)->name())) << choices->field(i)->full_name();
  }
}

TEST(Kinds, EachOneInTheSchemaHasItsFile) {
  expect_a_file_for_each(pb::Layer::descriptor(), shading::layer_kinds());
  expect_a_file_for_each(pb::Signal::descriptor(), shading::signal_kinds());
}

}  // namespace
}  // namespace chiaro::plan
