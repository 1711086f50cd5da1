#include <gtest/gtest.h>

#include <map>

#include "server/service/scheduling/fair_share.h"
#include "server/service/views/link_gauge.h"

namespace chiaro::service {
namespace {

TEST(FairShare, TimeFollowsTheWeightsHoweverLongTheTurnsAre) {
  FairShare<int> share;
  const std::map<int, double> turn = {{0, 0.002}, {1, 0.01}, {2, 0.05}};
  std::map<int, double> used;
  while (used[0] + used[1] + used[2] < 90) {
    const auto picked = share.pick({{0, 6}, {1, 2}, {2, 1}});
    share.charge(picked, turn.at(picked.key));
    used[picked.key] += turn.at(picked.key);
  }
  EXPECT_NEAR(used[0], 60, 1);
  EXPECT_NEAR(used[1], 20, 1);
  EXPECT_NEAR(used[2], 10, 1);
}

TEST(FairShare, NewcomersNeitherWaitForPastUseNorStarveTheRest) {
  FairShare<int> share;
  for (int i = 0; i < 100; ++i) share.charge(share.pick({{0}}), 1);
  int turns_of_first = 0;
  for (int newcomer = 1; newcomer <= 100; ++newcomer) {
    const auto picked = share.pick({{0}, {newcomer}});
    share.charge(picked, 1);
    turns_of_first += picked.key == 0 ? 1 : 0;
  }
  EXPECT_EQ(turns_of_first, 50);
}

// Drags over a simulated link, one frame at a time.
class Link : public testing::Test {
 protected:
  QuickFrameFormat settle(double bytes_per_second, double latency) {
    constexpr uint64_t pixels = 2'000'000;
    QuickFrameFormat form;
    for (int frame = 0; frame < 8; ++frame) {
      form = gauge_.format_for(pixels, 0.01);
      const uint64_t sent = pixels / form.reduction / form.reduction;
      const uint64_t bytes = form.lossy ? sent / 20 : sent / 2;
      gauge_.sent(++number_, bytes, sent, form.lossy, now_);
      now_ += std::chrono::duration_cast<LinkGauge::Clock::duration>(
          std::chrono::duration<double>(latency + static_cast<double>(bytes) / bytes_per_second));
      gauge_.received(number_, now_);
    }
    return form;
  }

 private:
  LinkGauge gauge_;
  LinkGauge::Clock::time_point now_;
  uint64_t number_ = 0;
};

TEST_F(Link, StaysLosslessWhenFast) { EXPECT_FALSE(settle(1e8, 0.001).lossy); }

TEST_F(Link, StaysLosslessWhenFastButFar) { EXPECT_FALSE(settle(1e8, 0.15).lossy); }

TEST_F(Link, KeepsTheFullSizeWhileJpegFits) {
  const QuickFrameFormat form = settle(5e6, 0.02);
  EXPECT_TRUE(form.lossy);
  EXPECT_EQ(form.reduction, 1);
}

TEST_F(Link, FollowsTheSpeedDownAndUpAgain) {
  EXPECT_FALSE(settle(1e8, 0.005).lossy);
  EXPECT_EQ(settle(2e5, 0.005).reduction, 4);
  EXPECT_FALSE(settle(1e8, 0.005).lossy);
}

}  // namespace
}  // namespace chiaro::service
