#include "client/lib/view_log.h"

#include <gtest/gtest.h>

namespace chiaro {
namespace {

pb::ViewRequest override_of(const std::string& path, double number = 1) {
  pb::ViewRequest request;
  pb::Edit::Set& set = *request.add_overrides();
  set.set_path(path);
  set.mutable_value()->set_number_value(number);
  return request;
}

pb::ViewResponse::Reply reply_to(uint64_t sequence, const std::string& faulty_path = "") {
  pb::ViewResponse::Reply reply;
  reply.set_sequence(sequence);
  reply.set_code(faulty_path.empty() ? 0 : 3);
  reply.set_path(faulty_path);
  return reply;
}

pb::FrameInfo frame_of(uint64_t sequence) {
  pb::FrameInfo frame;
  frame.set_sequence(sequence);
  return frame;
}

class ViewLogTest : public testing::Test {
 protected:
  std::vector<pb::ViewRequest> send_all() {
    std::vector<pb::ViewRequest> requests;
    while (log.has_unsent()) requests.push_back(log.take_unsent());
    return requests;
  }

  std::vector<std::string> restored_paths() {
    log.rewind();
    const auto requests = send_all();
    std::vector<std::string> paths;
    for (const pb::Edit::Set& set : requests.at(0).overrides()) paths.push_back(set.path());
    return paths;
  }

  ViewLog log{"shot", {}};
};

TEST_F(ViewLogTest, ADragThatCannotBeSentKeepsOnlyItsEnd) {
  for (int i = 1; i <= 1000; ++i) log.add(override_of("camera.zoom", i));
  const auto requests = send_all();
  ASSERT_EQ(requests.size(), 2);
  EXPECT_EQ(requests[1].overrides(0).value().number_value(), 1000);
}

TEST_F(ViewLogTest, AnEditIsRepeatedWithItsIdUntilItHasAReply) {
  pb::ViewRequest request = override_of("camera.zoom");
  request.set_commit(true);
  const uint64_t sequence = log.add(request);
  const std::string id = send_all().back().edit().request_id();
  EXPECT_FALSE(id.empty());
  log.note_frame(frame_of(sequence));
  log.rewind();
  EXPECT_EQ(send_all().back().edit().request_id(), id);
  log.note_reply(reply_to(sequence));
  log.rewind();
  EXPECT_EQ(send_all().size(), 1);
  EXPECT_TRUE(restored_paths().empty());
}

TEST_F(ViewLogTest, RefusedAndClearedOverridesAreNotRestored) {
  log.add(override_of("Lights.key.intensity"));
  const uint64_t refused = log.add(override_of("camera.fov"));
  log.add(override_of("camera.zoom"));
  pb::ViewRequest clear;
  clear.add_drop_overrides("lights");
  const uint64_t last = log.add(clear);
  send_all();
  EXPECT_TRUE(log.note_reply(reply_to(refused, "camera.fov")));
  log.note_frame(frame_of(last));
  EXPECT_EQ(restored_paths(), std::vector<std::string>{"camera.zoom"});
}

TEST_F(ViewLogTest, AnOverrideThatNoLongerFitsDoesNotCostTheOthers) {
  log.add(override_of("styles.a.layers.gone.opacity"));
  const uint64_t last = log.add(override_of("camera.zoom"));
  send_all();
  log.note_frame(frame_of(last));
  EXPECT_EQ(restored_paths().size(), 2);
  EXPECT_FALSE(log.note_reply(reply_to(last, "styles.a.layers")));
  EXPECT_EQ(restored_paths(), std::vector<std::string>{"camera.zoom"});
}

TEST_F(ViewLogTest, AFaultBesideAnOverrideCostsOnlyTheNearest) {
  log.add(override_of("camera.near"));
  const uint64_t last = log.add(override_of("lights.key.intensity"));
  send_all();
  log.note_frame(frame_of(last));
  EXPECT_EQ(restored_paths().size(), 2);
  EXPECT_FALSE(log.note_reply(reply_to(last, "camera.far")));
  EXPECT_EQ(restored_paths(), std::vector<std::string>{"lights.key.intensity"});
}

TEST_F(ViewLogTest, WhatTheDaemonDroppedIsNotRestored) {
  log.add(override_of("lights.key.intensity"));
  const uint64_t last = log.add(override_of("lights.key2.intensity"));
  send_all();
  log.note_frame(frame_of(last));
  pb::FrameInfo frame = frame_of(last);
  frame.add_dropped_overrides("lights.key.intensity");
  log.note_frame(frame);
  EXPECT_EQ(restored_paths(), std::vector<std::string>{"lights.key2.intensity"});
}

TEST_F(ViewLogTest, ACommitWaitsUntilTheRestoredOverridesAreTaken) {
  const uint64_t shown = log.add(override_of("camera.zoom"));
  send_all();
  log.note_frame(frame_of(shown));
  pb::ViewRequest commit;
  commit.set_commit(true);
  log.add(commit);
  log.rewind();
  EXPECT_EQ(send_all().size(), 1);
  log.note_frame(frame_of(shown));
  const auto rest = send_all();
  ASSERT_EQ(rest.size(), 1);
  EXPECT_TRUE(rest[0].commit());
}

}  // namespace
}  // namespace chiaro
