// Differences between scenes, and what holds for any scene that edits can reach.
#include "proto/schema/changes.h"

#include "tests/proto/random_edits.h"

namespace chiaro {
namespace {

using testing::ElementsAre;

constexpr int seeds = 40;
constexpr int steps = 30;

testing::AssertionResult same(const pb::Scene& actual, const pb::Scene& expected) {
  if (actual.SerializeAsString() == expected.SerializeAsString()) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << changes_between(expected, actual).DebugString();
}

pb::Scene after_changes(pb::Scene scene, const pb::ChangeList& changes) {
  apply_changes(scene, changes);
  return scene;
}

std::vector<std::string> paths_of(const pb::ChangeList& changes) {
  std::vector<std::string> paths;
  for (const pb::Change& change : changes.changes()) paths.push_back(change.path());
  return paths;
}

// Each is a run of revisions from the sample scene.
const std::vector<std::vector<pb::Scene>>& histories() {
  static const auto all = [] {
    std::vector<std::vector<pb::Scene>> runs(seeds, {scene_from(sample_yaml)});
    for (int seed = 0; seed < seeds; ++seed) {
      RandomEdits edits(seed);
      for (int step = 0; step < steps; ++step) runs[seed].push_back(edits.next(runs[seed].back()));
    }
    return runs;
  }();
  return all;
}

TEST(AnyScene, PassesAFullCheckUnchanged) {
  for (const auto& history : histories()) {
    for (const pb::Scene& scene : history) {
      pb::Scene again = scene;
      validate_scene(again);
      ASSERT_TRUE(same(again, scene));
    }
  }
}

TEST(AnyScene, ReadsBackFromYaml) {
  for (const auto& history : histories()) {
    for (const pb::Scene& scene : history) {
      ASSERT_TRUE(same(scene_from(yaml_of(scene)), scene));
    }
  }
}

TEST(AnyScene, ReadsBackFromTheWire) {
  for (const auto& history : histories()) {
    for (const pb::Scene& scene : history) {
      const auto wire = to_wire(write_message(scene, NamedLists::in_order));
      ASSERT_TRUE(same(scene_from(from_wire(wire)), scene));
    }
  }
}

TEST(Changes, LeadForwardAndBackBetweenAnyTwoScenes) {
  RandomEdits random(0);
  for (const auto& history : histories()) {
    for (int step = 0; step < steps; ++step) {
      const pb::Scene& before = history[step];
      const pb::Scene& stranger = histories()[random.below(seeds)][random.below(steps)];
      for (const pb::Scene* after : {&history[step + 1], &stranger}) {
        const pb::ChangeList changes = changes_between(before, *after);
        ASSERT_TRUE(same(after_changes(before, changes), *after));
        ASSERT_TRUE(same(after_changes(*after, reversed(changes)), before));
      }
      ASSERT_EQ(changes_between(before, before).changes_size(), 0);
    }
  }
}

TEST(Changes, AppendedOnesAreOneStep) {
  for (const auto& history : histories()) {
    pb::ChangeList all;
    for (int step = 0; step < steps; ++step) {
      append_changes(all, changes_between(history[step], history[step + 1]));
    }
    ASSERT_TRUE(same(after_changes(history.front(), all), history.back()));
    ASSERT_TRUE(same(after_changes(history.back(), reversed(all)), history.front()));
  }
}

TEST(Changes, AnOldOneIsUndoneOrConflicts) {
  int undone = 0;
  int conflicts = 0;
  for (const auto& history : histories()) {
    for (int step = 0; step < steps; ++step) {
      const pb::ChangeList undo = reversed(changes_between(history[step], history[step + 1]));
      pb::Scene scene = history.back();
      try {
        apply_changes(scene, undo);
        ++undone;
      } catch (const Error& error) {
        ASSERT_EQ(error.code(), Code::conflict);
        ++conflicts;
      }
    }
  }
  EXPECT_GT(undone, seeds);
  EXPECT_GT(conflicts, seeds);
}

TEST(Changes, ADragStaysOneChange) {
  const pb::Scene start = scene_from(sample_yaml);
  pb::Scene scene = start;
  pb::ChangeList drag;
  for (int step = 1; step < 50; ++step) {
    const pb::Scene before = scene;
    scene = edited(scene, {set("camera.fov", std::to_string(40 + step)),
                           set("camera.position.x", std::to_string(step))});
    append_changes(drag, changes_between(before, scene));
  }
  EXPECT_THAT(paths_of(drag), ElementsAre("camera.position", "camera.fov"));
  EXPECT_TRUE(same(after_changes(scene, reversed(drag)), start));
}

TEST(Changes, ConflictOnlyOverASharedValue) {
  const std::string lit = "styles.cel.layers.lit";
  const pb::Scene start = scene_from(sample_yaml);
  const pb::Scene mine = edited(start, {set(lit + ".primitive.cutoff", "10")});
  const pb::ChangeList undo = reversed(changes_between(start, mine));

  const std::vector theirs{set(lit + ".primitive.falloff", "5"), move_to(lit, 0)};
  EXPECT_TRUE(same(after_changes(edited(mine, theirs), undo), edited(start, theirs)));

  for (const pb::Edit& clash : {set(lit + ".primitive.cutoff", "11"), removal(lit)}) {
    const Error error = error_from([&] { after_changes(edited(mine, {clash}), undo); });
    EXPECT_EQ(error.code(), Code::conflict);
    EXPECT_EQ(error.path(), lit + ".primitive.cutoff");
  }
}

// Each target's plain value is its mark, which its track's key or its driver's end repeats.
TEST(AnyEdit, LeavesTracksAndDriversOnTheirTargets) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    RandomEdits random(seed);
    pb::Scene scene = scene_from(R"(styles: {s: {layers: [
      {name: a, tones: {basis: bezier, controls: ["#000"]}},
      {name: b, tones: {basis: bezier, controls: ["#000"]}}]}})");
    int checked = 0;
    for (int step = 1; step < 60; ++step) {
      const std::string mark = fmt::format("{}", step / 64.0);
      const std::string layer = fmt::format("styles[0].layers[{}]", random.below(2));
      const int index = random.below(3);
      const std::string control = fmt::format("tones.controls[{}]", index);
      const std::string driver = fmt::format("{}.drivers[{}]", layer, random.below(2));
      const std::vector<pb::Edit> addition{
          insert(layer + ".tones.controls", "{at: " + mark + "}", index),
          key(layer + "." + control + ".at", 0, mark),
          insert(layer + ".drivers",
                 fmt::format("{{target: '{}.at', signal: facing, to: [{}, 0]}}", control, mark), 0),
          key(layer + ".drivers[0].to[0]", 0, mark)};
      const std::vector<std::vector<pb::Edit>> batches{
          addition,
          addition,
          {move_to(layer + "." + control, random.below(3)), move_to(driver, random.below(2))},
          {move_to(layer, 0), rename_to(layer, mark), rename_to("styles[0]", mark)},
          {removal(random.below(2) == 0 ? driver : layer + "." + control)}};
      const auto& batch = batches[random.below(batches.size())];
      const int tracks_before = scene.tracks_size();
      try {
        scene = edited(scene, batch);
      } catch (const Error& error) {
        ASSERT_THAT(error.reason(), testing::ContainsRegex("the list has|tones need"));
        continue;
      }
      ASSERT_GE(scene.tracks_size(), tracks_before - (batch[0].has_remove() ? 2 : 0));
      for (const pb::Track& track : scene.tracks()) {
        ASSERT_EQ(std::stod(value_at(scene, track.target())), track.keys(0).value().numbers(0));
        ++checked;
      }
      for (const pb::Layer& driven : scene.styles(0).layers()) {
        for (const pb::Driver& each : driven.drivers()) {
          const Route route = driver_route(driven, each.target());
          ASSERT_EQ(leaf_value(parent_of(driven, route), route.field())->numbers(0),
                    each.to(0).numbers(0));
        }
      }
    }
    EXPECT_GT(checked, 50);
  }
}

}  // namespace
}  // namespace chiaro
