#include "client/lib/live_view.h"

#include <map>

#include "client/lib/subscription.h"
#include "tests/client/lib/daemon_fixture.h"

namespace chiaro {
namespace {

using Pixel = std::vector<uint8_t>;

pb::RenderSettings square(int side, pb::Encoding encoding = pb::ENCODING_LZ4) {
  pb::RenderSettings settings;
  settings.set_width(side);
  settings.set_height(side);
  settings.set_samples(2);
  settings.set_encoding(encoding);
  return settings;
}

class LiveViewTest : public DaemonFixture {
 protected:
  uint64_t send_override(const std::string& path, const std::string& yaml) {
    pb::ViewRequest request;
    *request.add_overrides() = assignment(path, yaml);
    return view.send(request);
  }

  // The middle pixel, once the view has come to rest after that request.
  Pixel settled(uint64_t sequence) {
    Pixel pixel;
    EXPECT_TRUE(eventually([&] {
      if (!info.refined() || info.sequence() < sequence) return false;
      const auto middle =
          pixels.begin() + (info.height() / 2 * info.width() + info.width() / 2) * 4;
      pixel.assign(middle, middle + 4);
      return true;
    }));
    return pixel;
  }

  void kill_daemon() {
    daemon.reset();
    ASSERT_TRUE(eventually([&] { return link == Link::reconnecting; }));
    record([&] { info.Clear(); });
  }

  pb::FrameInfo info;
  std::vector<uint8_t> pixels;
  std::map<uint64_t, pb::ViewResponse::Reply> replies;
  std::optional<Link> link;
  LiveView view{connection,
                "shot",
                square(32),
                {.on_frame =
                     [this](const pb::FrameInfo& frame, std::vector<uint8_t> decoded) {
                       record([&] {
                         info = frame;
                         pixels = std::move(decoded);
                       });
                     },
                 .on_reply =
                     [this](const pb::ViewResponse::Reply& reply) {
                       record([&] { replies[reply.sequence()] = reply; });
                     },
                 .on_link = [this](Link now, const auto&) { record([&] { link = now; }); }}};
};

TEST_F(LiveViewTest, KeepsFramesComingAndRestsOnThePixelsOfARender) {
  for (uint8_t red = 1; red <= 5; ++red) {
    EXPECT_EQ(settled(send_override(color_path, fmt::format("#0{}0000", red))),
              Pixel({red, 0, 0, 255}));
  }
  pb::RenderRequest request;
  request.set_scene("shot");
  *request.add_overrides()->mutable_set() = assignment(color_path, "#050000");
  for (const auto encoding :
       {pb::ENCODING_RAW, pb::ENCODING_RUNS, pb::ENCODING_LZ4, pb::ENCODING_ZLIB}) {
    *request.mutable_settings() = square(32, encoding);
    const auto rendered = decode_frame(connection.render(request));
    record([&] { EXPECT_EQ(rendered, pixels); });
  }
}

TEST_F(LiveViewTest, RestoresItselfAndStoresOfflineEditsOnceAfterARestart) {
  pb::ViewRequest resize;
  *resize.mutable_settings() = square(20);
  view.send(resize);
  const uint64_t refused = send_override("camera.fov", "500");
  settled(send_override(color_path, "#ff0000"));
  record([&] { EXPECT_EQ(replies[refused].path(), "camera.fov"); });
  const uint64_t revision = connection.scene("shot").revision();

  kill_daemon();
  pb::ViewRequest request;
  *request.mutable_edit()->add_edits()->mutable_set() = assignment("background", "#0000ff");
  const uint64_t edit = view.send(request);
  start_daemon();

  EXPECT_EQ(settled(edit), Pixel({255, 0, 0, 255}));
  ASSERT_TRUE(eventually([&] { return replies.contains(edit) && info.revision() > revision; }));
  record([&] {
    EXPECT_EQ(replies[edit].result().revision(), revision + 1);
    EXPECT_EQ(Pixel(pixels.begin(), pixels.begin() + 4), Pixel({0, 0, 255, 255}));
    EXPECT_EQ(link, Link::connected);
  });
  ASSERT_TRUE(eventually([&] { return info.refined() && info.width() == 20; }));
  EXPECT_EQ(connection.scene("shot").revision(), revision + 1);
}

TEST_F(LiveViewTest, ClosesWhenTheSceneIsDeleted) {
  settled(1);
  connection.delete_scene("shot");
  EXPECT_TRUE(eventually([&] { return link == Link::closed; }));
}

using SubscriptionTest = DaemonFixture;

TEST_F(SubscriptionTest, CatchesUpOnEachRevisionOnceAcrossARestart) {
  std::vector<uint64_t> revisions;
  std::string copy;
  std::optional<Link> link;
  const Subscription subscription(
      connection, "shot",
      {.on_change =
           [&](const pb::Scene& scene, const pb::SceneEvent& event) {
             record([&] {
               revisions.push_back(event.revision());
               copy = scene.DebugString();
             });
           },
       .on_link = [&](Link now, const auto&) { record([&] { link = now; }); }});
  const auto reaches = [&](uint64_t revision) {
    return eventually([&] { return !revisions.empty() && revisions.back() == revision; });
  };
  ASSERT_TRUE(reaches(1));
  ASSERT_TRUE(reaches(set("camera.zoom", "2")));

  daemon.reset();
  ASSERT_TRUE(eventually([&] { return link == Link::reconnecting; }));
  start_daemon();
  set("lights.rim", "{direction: [1, 0, 0]}");
  ASSERT_TRUE(reaches(set(color_path, "#123456")));
  record([&] {
    EXPECT_EQ(copy, connection.scene("shot").document().DebugString());
    EXPECT_EQ(link, Link::connected);
    EXPECT_EQ(std::ranges::adjacent_find(revisions, std::greater_equal()), revisions.end());
  });

  daemon.reset();
  ASSERT_TRUE(eventually([&] { return link == Link::reconnecting; }));
  start_daemon();
  EXPECT_TRUE(eventually([&] { return link == Link::connected; }));
}

}  // namespace
}  // namespace chiaro
