// The store by itself, in a folder of its own.
#include <gtest/gtest.h>

#include <random>

#include "proto/base/digest.h"
#include "server/store/blobs/delta.h"
#include "server/store/storage.h"

namespace chiaro::store {
namespace {

using namespace std::chrono_literals;

const User ann{"1", "ann"};
const User bo{"2", "bo"};
const NameFilter all_names = [](const std::string& /*name*/) { return true; };

std::optional<Code> code_of_failure(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    return error.code();
  }
}

class Scenes : public testing::Test {
 protected:
  Scenes() { reopen(); }

  void reopen() {
    storage.reset();
    storage.emplace(StorageOptions{folder.path() / "data", Sync::no, 1 << 30, 1h, 1h});
  }

  // Creates the scene "shot" if need be.
  uint64_t edit(const std::function<void(pb::Scene&)>& change, const User& user = ann,
                pb::EditSceneRequest request = {}) {
    request.set_scene("shot");
    // A request that is no plain `set`, so that `change` sees the whole scene.
    request.add_edits()->mutable_remove();
    return storage->scenes().edit(request, user, [&](const pb::Scene* before) {
      pb::Scene scene = before != nullptr ? *before : pb::Scene();
      change(scene);
      return scene;
    });
  }

  uint64_t set_fov(double fov, const User& user = ann, pb::EditSceneRequest request = {}) {
    return edit([&](pb::Scene& scene) { scene.mutable_camera()->set_fov(fov); }, user,
                std::move(request));
  }

  double fov() { return storage->scenes().get("shot").document->camera().fov(); }

  void take_step(Stack stack, const User& user = ann) {
    pb::HistoryRequest request;
    request.set_scene("shot");
    storage->scenes().take_step(request, user, stack, [](pb::Scene&, const pb::Scene&) {});
  }

  TemporaryFolder folder;
  std::optional<Storage> storage;
};

TEST_F(Scenes, AGestureIsOneStepAndSurvivesReopening) {
  set_fov(10);
  pb::EditSceneRequest drag;
  drag.set_gesture("drag");
  for (const double value : {11, 12, 13}) set_fov(value, ann, drag);
  reopen();
  take_step(Stack::undo);
  EXPECT_EQ(fov(), 10);
  EXPECT_EQ(code_of_failure([&] { take_step(Stack::undo); }), Code::precondition);
  take_step(Stack::redo);
  EXPECT_EQ(fov(), 13);
}

TEST_F(Scenes, UndoStopsAtSomeoneElsesChange) {
  set_fov(10);
  set_fov(20);
  set_fov(30, bo);
  EXPECT_EQ(code_of_failure([&] { take_step(Stack::undo); }), Code::conflict);
  take_step(Stack::undo, bo);
  take_step(Stack::undo);
  EXPECT_EQ(fov(), 10);
}

TEST_F(Scenes, ARepeatedRequestChangesNothing) {
  set_fov(10);
  pb::EditSceneRequest request;
  request.set_request_id("once");
  const uint64_t revision = set_fov(20, ann, request);
  set_fov(30);
  EXPECT_EQ(set_fov(20, ann, request), revision);
  EXPECT_EQ(fov(), 30);
  EXPECT_GT(set_fov(20, bo, request), revision);
}

TEST_F(Scenes, AnEditThatNeedsAMissingBlobLeavesNoTrace) {
  const uint64_t revision = set_fov(10);
  const auto add_object = [](pb::Scene& scene) {
    pb::Object& object = *scene.add_objects();
    object.set_name("a");
    object.set_model(digest_of("absent"));
  };
  EXPECT_EQ(code_of_failure([&] { edit(add_object); }), Code::precondition);
  EXPECT_EQ(storage->scenes().get("shot").revision, revision);
  EXPECT_EQ(code_of_failure([&] { take_step(Stack::undo); }), Code::precondition);
}

TEST_F(Scenes, RevisionsOnlyRiseAndNothingIsDamagedWhateverIsDone) {
  std::mt19937 random(1);
  uint64_t revision = 0;
  for (int round = 1; round <= 400; ++round) {
    pb::DeleteSceneRequest deletion;
    deletion.set_scene("shot");
    deletion.set_for_good(random() % 4 == 0);
    pb::RestoreSceneRequest restoring;
    restoring.set_scene("shot");
    pb::TrimHistoryRequest trimming;
    trimming.set_scene("shot");
    trimming.set_keep(random() % 3);
    pb::EditSceneRequest replacing;
    replacing.add_edits()->mutable_replace();
    const std::vector<std::function<void()>> actions = {
        [&] { set_fov(round); },
        [&] { set_fov(round, bo, replacing); },
        [&] { take_step(Stack::undo); },
        [&] { storage->remove(deletion, ann); },
        [&] { storage->scenes().restore(restoring, ann); },
        [&] { storage->trim(trimming); },
        [&] { reopen(); }};
    ASSERT_NE(code_of_failure(actions[random() % actions.size()]), Code::internal) << round;
    const uint64_t next =
        code_of_failure([&] { fov(); }) ? revision : storage->scenes().get("shot").revision;
    ASSERT_GE(next, revision) << round;
    revision = next;
    ASSERT_EQ(storage->check(all_names, [] {}).damage_size(), 0) << round;
  }
  EXPECT_GT(revision, 100);
}

// Versions of one blob, each of which changes a few bytes of the last.
class Versions : public testing::Test {
 protected:
  void add(int count) {
    for (int i = 0; i < count; ++i) {
      std::string bytes = versions.empty() ? noise(20'000) : versions.back();
      bytes.replace(random() % (bytes.size() - 20), 10, noise(20));
      put(bytes, versions.empty() ? "" : versions.back());
      versions.push_back(bytes);
    }
  }

  void put(const std::string& bytes, const std::string& earlier) {
    blobs.put_version(digest_of(bytes), bytes, "builtin:plane", earlier);
  }

  std::string noise(size_t size) {
    std::string bytes(size, '\0');
    for (char& byte : bytes) byte = static_cast<char>(1 + random() % 255);
    return bytes;
  }

  std::string digest(size_t version) const { return digest_of(versions.at(version)); }

  size_t files_needed_by(size_t version) const {
    return BlobIndex(blobs.folder(), BlobIndex::Depth::peek).with_needs({digest(version)}).size();
  }

  std::mt19937 random{1};
  std::vector<std::string> versions;
  TemporaryFolder folder;
  DiskQuota quota{.limit = 1 << 30};
  BlobStore blobs{folder.path(), quota, {Sync::no, 0s, [] {}}};
};

TEST_F(Versions, TakeTheRoomOfTheirChangesAndNeedFewBases) {
  add(300);
  EXPECT_LT(quota.blob_bytes, 20'000 + 300 * 400);
  for (const size_t i : {0, 1, 255, 256, 257, 299}) EXPECT_EQ(blobs.read(digest(i)), versions[i]);
  EXPECT_EQ(files_needed_by(255), 256);
  EXPECT_EQ(files_needed_by(257), 3);
}

TEST_F(Versions, CollectionLeavesOnlyTheUsedOnesAndTheyStaySmall) {
  add(30);
  const Digests used = {digest(5), digest(17), digest(18), digest(28)};
  blobs.collect([&] { return Digests(used); });
  EXPECT_EQ(blobs.folder().list(), used);
  for (const size_t i : {5, 17, 18, 28}) EXPECT_EQ(blobs.read(digest(i)), versions[i]);
  EXPECT_EQ(quota.blob_bytes, BlobIndex(blobs.folder(), BlobIndex::Depth::peek).bytes_of(used));
  EXPECT_LT(quota.blob_bytes, 23'000);
}

TEST_F(Versions, AHoldKeepsTheBasesToo) {
  add(4);
  const BlobStore::Hold hold(blobs, {digest(2)});
  blobs.collect([] { return Digests(); });
  EXPECT_EQ(blobs.folder().list(), Digests({digest(0), digest(1), digest(2)}));
}

TEST_F(Versions, GoingBackToAnEarlierOneMakesNoRing) {
  add(3);
  put(versions[0], versions[2]);
  for (size_t i = 0; i < 3; ++i) EXPECT_EQ(blobs.read(digest(i)), versions[i]);
}

TEST_F(Versions, EveryChangedByteAndEveryCutIsNoticed) {
  add(2);
  const std::filesystem::path path = blobs.folder().path_of(digest(1));
  const std::string good = read_file(path, 1 << 20);
  ASSERT_TRUE(delta_header_of(good));
  for (size_t at = 0; at < good.size(); ++at) {
    std::string changed = good;
    changed[at] ^= 1;
    for (const std::string& bad : {changed, good.substr(0, at)}) {
      write_file(path, bad);
      ASSERT_EQ(blobs.folder().inspect(digest(1)).state, BlobFile::State::damaged) << at;
      ASSERT_EQ(code_of_failure([&] { blobs.read(digest(1)); }), Code::precondition) << at;
    }
  }
  EXPECT_EQ(blobs.read(digest(0)), versions[0]);
}

}  // namespace
}  // namespace chiaro::store
