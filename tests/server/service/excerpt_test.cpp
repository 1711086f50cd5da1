// Edits that run on an excerpt and share the rest, against the same edits of a deep copy.
#include <google/protobuf/util/message_differencer.h>

#include "proto/base/limits.h"
#include "server/document/shallow_copy.h"
#include "server/scene/animator.h"
#include "server/scene/library.h"
#include "server/scene/tracks.h"
#include "server/service/editing/draft.h"
#include "server/store/storage.h"
#include "tests/proto/random_edits.h"

namespace chiaro::service {
namespace {

using document::SharedScene;

constexpr unsigned seeds = 12;

scene::AssetLibrary& builtins() {
  static scene::AssetLibrary library(
      [](const std::string& digest) -> std::string { store::fail_for_missing_blob(digest); },
      256 << 20);
  return library;
}

pb::Scene drafted(const pb::Scene& before, const document::Edits& edits,
                  std::vector<std::string>& warnings) {
  warnings.clear();
  Draft draft(&before);
  for (const pb::Edit& edit : edits) draft.edit(edit, warnings);
  return draft.finish(builtins());
}

document::Edits batch_of(const std::vector<pb::Edit>& edits) {
  return {edits.begin(), edits.end()};
}

// The sample, with an edited built-in style and tracks of every sort that are long enough to cut.
pb::Scene keyed_sample() {
  pb::Scene scene;
  read_message(parse_yaml(sample_yaml), scene);
  scene.mutable_objects(0)->mutable_slots(0)->set_name("0");
  scene.mutable_objects(1)->mutable_nodes(0)->set_name("mesh");
  scene.mutable_tracks(0)->set_interpolation(pb::Track::INTERPOLATION_BEZIER);
  complete_scene(scene, nullptr, builtins());
  std::vector<pb::Edit> edits{set("styles.toon.layers[0].opacity", "0.5"),
                              set("objects.box", "{model: 'builtin:plane', style: cel}")};
  for (int time = 0; time < 6; ++time) {
    const std::string number = fmt::format("{}", time % 3 / 2.0);
    edits.insert(edits.end(), {key("objects.ball.translation", time, "[1, 2, " + number + "]"),
                               key("objects.ball.translation[0]", time, number),
                               key("objects.ball.nodes.mesh.scale[1]", time, "3"),
                               key("objects.box.style", time, time == 2 ? "toon" : "cel"),
                               key("lights.sun.direction[1]", time, number),
                               key("styles.cel.layers.lit.primitive.extent", time, "12"),
                               key("camera.position[0]", time, number)});
  }
  std::vector<std::string> warnings;
  return drafted(scene, batch_of(edits), warnings);
}

// One of two scenes in a store that get the same requests. This one may refuse all excerpts.
struct Twin {
  store::SceneStore& scenes;
  std::string name;
  bool takes_excerpts = false;
  bool saw_whole = false;

  SharedScene now() const { return scenes.get(name).document; }

  void look_at(const pb::Scene& before) {
    saw_whole = &before == now().get();
    if (!saw_whole && !takes_excerpts) reject("this is an excerpt");
  }

  void put(const pb::Scene& scene) {
    pb::EditSceneRequest request;
    request.set_scene(name);
    scenes.edit(request, {}, [&](const pb::Scene*) { return scene; });
  }

  // These give the warnings, or the error.
  std::string edit(const document::Edits& edits, const store::User& user = {},
                   const std::string& gesture = "") {
    pb::EditSceneRequest request;
    request.set_scene(name);
    request.set_gesture(gesture);
    *request.mutable_edits() = edits;
    std::vector<std::string> warnings;
    try {
      scenes.edit(request, user, [&](const pb::Scene* before) {
        look_at(*before);
        return drafted(*before, edits, warnings);
      });
    } catch (const Error& error) {
      return error.what();
    }
    return joined(warnings);
  }

  std::string take_step(store::Stack stack, const store::User& user = {}) {
    pb::HistoryRequest request;
    request.set_scene(name);
    saw_whole = true;
    try {
      scenes.take_step(request, user, stack, [&](pb::Scene& scene, const pb::Scene& before) {
        look_at(before);
        complete_scene(scene, &before, builtins());
      });
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  }

  pb::SceneEvent last_event() const {
    const store::SceneStore::Subscription subscription(scenes, name, [] {});
    return subscription.events_after(subscription.current().revision - 1).at(0);
  }
};

// Only paths that go by name can take the short way. Keys come often, and between the others.
document::Edits random_batch(RandomEdits& random, const pb::Scene& scene) {
  std::vector<pb::Edit> edits = random.batch(scene);
  for (pb::Edit& edit : edits) {
    if (random.below(3) == 0 && !scene.tracks().empty()) {
      const pb::Track& track = scene.tracks(random.below(scene.tracks_size()));
      const pb::Value& value = track.keys(random.below(track.keys_size())).value();
      edit = key(track.target(), random.below(16) / 2.0 - 1 + random.below(4) * 0.5e-6, "0");
      *edit.mutable_key()->mutable_value() = to_wire(write_value(value));
    }
    const auto route = try_find_existing(scene, path_of(edit));
    if (!route || random.below(10) == 0) continue;
    Message& kind = *edit.GetReflection()->MutableMessage(&edit, field_of(edit, edit.kind_case()));
    kind.GetReflection()->SetString(&kind, field_named(kind.GetDescriptor(), "path"),
                                    route->text());
  }
  return batch_of(edits);
}

class Excerpts : public testing::Test {
 protected:
  Excerpts() { reopen(); }

  void reopen() {
    storage.reset();
    storage.emplace(store::StorageOptions{folder.path() / "data", Sync::no, 1 << 30});
  }

  Twin twin(const std::string& name, bool takes_excerpts, const pb::Scene& scene = keyed_sample()) {
    Twin made{storage->scenes(), name, takes_excerpts};
    made.put(scene);
    return made;
  }

  TemporaryFolder folder;
  std::optional<store::Storage> storage;
};

TEST_F(Excerpts, RandomEditsAndUndosGiveTheBytesOfDeepCopiesAndLeaveEarlierRevisionsAlone) {
  google::protobuf::util::MessageDifferencer events;
  events.TreatAsSet(pb::ChangeList::descriptor()->FindFieldByName("changes"));
  unsigned short_edits = 0;
  unsigned short_steps = 0;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    RandomEdits random(seed);
    const std::string name = fmt::format("quick{}", seed);
    Twin quick = twin(name, true);
    Twin deep = twin(fmt::format("deep{}", seed), false);
    // Revisions come and go in any order, as they do when views hold them.
    std::array<std::pair<SharedScene, std::string>, 4> held;
    for (int step = 0; step < 100; ++step) {
      const store::User user{std::to_string(random.below(2))};
      const SharedScene before = quick.now();
      held[random.below(held.size())] = {before, before->SerializeAsString()};
      const document::Edits edits = random_batch(random, *before);
      const int choice = random.below(10);
      SCOPED_TRACE(fmt::format("seed {}, step {}: {}", seed, step,
                               choice < 3 ? "history" : edits[0].ShortDebugString()));
      if (choice < 3) {
        const store::Stack stack = choice < 2 ? store::Stack::undo : store::Stack::redo;
        ASSERT_EQ(quick.take_step(stack, user), deep.take_step(stack, user));
      } else {
        const std::string gesture = choice < 7 ? "drag" : "";
        ASSERT_EQ(quick.edit(edits, user, gesture), deep.edit(edits, user, gesture));
      }
      if (!quick.saw_whole && quick.now() != before) ++(choice < 3 ? short_steps : short_edits);
      ASSERT_TRUE(same_content(*quick.now(), *deep.now()))
          << yaml_of(*quick.now()) << yaml_of(*deep.now());
      ASSERT_TRUE(events.Compare(quick.last_event(), deep.last_event()))
          << quick.last_event().DebugString() << deep.last_event().DebugString();
      for (const auto& [scene, bytes] : held) {
        ASSERT_TRUE(!scene || scene->SerializeAsString() == bytes);
      }
    }
    const SharedScene last = quick.now();
    reopen();
    ASSERT_EQ(yaml_of(*storage->scenes().get(name).document), yaml_of(*last));
  }
  EXPECT_GT(short_edits, 15 * seeds);
  EXPECT_GT(short_steps, 5 * seeds);
}

// An override may leave a track of its own elsewhere in the list, where nobody sees it.
std::string with_sorted_tracks(pb::Scene scene) {
  std::sort(scene.mutable_tracks()->pointer_begin(), scene.mutable_tracks()->pointer_end(),
            [](const pb::Track* a, const pb::Track* b) { return a->target() < b->target(); });
  return scene.DebugString();
}

pb::Scene with_tracks_applied(pb::Scene scene, double time) {
  for (const bool components : {false, true}) {
    for (const pb::Track& track : scene.tracks()) {
      const Route route = track_route(scene, track.target());
      if ((route.component != whole) == components) scene::apply_track(track, time, route, scene);
    }
  }
  return scene;
}

TEST_F(Excerpts, AViewOfRandomOverridesShowsWhatDeepCopiesDo) {
  const auto outcome = [](const std::function<pb::Scene()>& work) -> std::string {
    try {
      return with_sorted_tracks(work());
    } catch (const Error& error) {
      return error.what();
    }
  };
  for (unsigned seed = 0; seed < seeds; ++seed) {
    RandomEdits random(seed);
    SharedScene shown(keyed_sample());
    scene::Animator animator;
    for (int step = 0; step < 50; ++step) {
      const SharedScene before = shown;
      const std::string bytes = before->SerializeAsString();
      const document::Edits edits = random_batch(random, *before);
      SCOPED_TRACE(fmt::format("seed {}, step {}: {}", seed, step, edits[0].ShortDebugString()));
      const std::string expected = outcome([&] {
        Draft draft(before.get());
        for (const pb::Edit& edit : edits) draft.override_with(edit);
        return draft.finish(builtins());
      });
      ASSERT_EQ(outcome([&] { return *(shown = with_overrides(before, edits, builtins())); }),
                expected);
      const double time = step < 40 ? 1.25 : step * 0.1;
      ASSERT_EQ(outcome([&] { return *animator.at(shown.shared(), time); }),
                outcome([&] { return with_tracks_applied(*shown, time); }));
      ASSERT_EQ(before->SerializeAsString(), bytes);
    }
  }
}

TEST_F(Excerpts, AKeyAndItsUndoShareAllOtherEntriesAndKeys) {
  Twin shot = twin("shot", true);
  const SharedScene before = shot.now();
  ASSERT_EQ(shot.edit(batch_of({key("styles.cel.layers.lit.primitive.extent", 0.5, "7")})), "");
  EXPECT_EQ(&shot.now()->tracks(0).keys(6), &before->tracks(0).keys(5));
  ASSERT_EQ(shot.take_step(store::Stack::undo), "");
  EXPECT_EQ(&shot.now()->tracks(0).keys(5), &before->tracks(0).keys(5));
  EXPECT_EQ(&shot.now()->tracks(1), &before->tracks(1));
  EXPECT_EQ(&shot.now()->objects(0), &before->objects(0));
  EXPECT_EQ(&shot.now()->styles(0), &before->styles(0));
}

TEST_F(Excerpts, KeysOutliveTheRevisionsThatBroughtThem) {
  Twin shot = twin("shot", true);
  for (int i = 0; i < 1100; ++i) {
    ASSERT_EQ(shot.edit(batch_of({key("camera.zoom", i * 7 % 1100, std::to_string(1 + i % 5))})),
              "");
  }
  const SharedScene scene = shot.now();
  const pb::Track& track = *scene->tracks().rbegin();
  ASSERT_EQ(track.keys_size(), 1100);
  for (int i = 0; i < 1100; ++i) EXPECT_EQ(track.keys(i * 7 % 1100).value().numbers(0), 1 + i % 5);
}

TEST_F(Excerpts, WhatAnExcerptLeavesOutStillCounts) {
  Twin shot = twin("shot", true);
  // Only some of the component's keys make the direction zero.
  EXPECT_THAT(shot.edit(batch_of({set("lights.sun.direction", "[0, 1, 0]")})),
              testing::HasSubstr("cannot be zero"));
  for (int i = 0; i < 1024; ++i) {
    ASSERT_EQ(shot.edit(batch_of({set(fmt::format("notes.n{}.lines", i), "[a]")})), "");
  }
  EXPECT_THAT(shot.edit(batch_of({set("notes.more.lines", "[a]")})), testing::HasSubstr("limit"));
  const SharedScene scene = shot.now();
  EXPECT_TRUE(scene.patched(*scene, {}, limits::scene_bytes / 2));
  EXPECT_FALSE(scene.patched(*scene, {}, limits::scene_bytes));
}

TEST(ShallowCopies, KnowEveryListOfAScene) {
  pb::Scene scene;
  for (const Field list : document::scene_lists()) scene.GetReflection()->AddMessage(&scene, list);
  EXPECT_TRUE(same_content(document::ShallowCopy(scene).scene(), scene));
  EXPECT_EQ(pb::Track::descriptor()->field_count(), 3) << "an excerpt must copy the new field";
}

}  // namespace
}  // namespace chiaro::service
