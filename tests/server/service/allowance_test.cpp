#include "server/service/scheduling/allowance.h"

#include <gtest/gtest.h>

#include <memory>
#include <random>

namespace chiaro::service {
namespace {

// A client that wants a fixed amount, and tries again whenever it has none.
struct Holder {
  Caller caller;
  uint64_t wanted = 0;
  bool evicted = false;
  std::unique_ptr<Allowance::Part> part;

  uint64_t held() const { return part ? part->size() : 0; }

  // True if it got in just now.
  bool retry(Allowance& allowance) {
    if (part && !evicted) return false;
    evicted = false;
    part = std::make_unique<Allowance::Part>(allowance, caller,
                                             [this](const Error&) { evicted = true; });
    try {
      part->resize(wanted);
    } catch (const Error&) {
      part.reset();
    }
    return part != nullptr;
  }
};

TEST(Allowance, KeepsItsLimitAndComesToRestThoughEvictedClientsRetry) {
  constexpr uint64_t limit = 100;
  constexpr uint64_t users = 4;
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Allowance allowance(limit, "units");
    std::vector<Holder> holders(30);
    for (Holder& holder : holders) {
      holder.caller.user_id = std::to_string(std::min(random() % users, random() % users));
      holder.wanted = 1 + random() % (limit / users);
    }
    bool changed = true;
    for (int round = 0; changed; ++round) {
      ASSERT_LT(round, 50) << "users keep evicting each other";
      changed = false;
      for (Holder& holder : holders) changed |= holder.retry(allowance);
      uint64_t total = 0;
      for (const Holder& holder : holders) total += holder.held();
      ASSERT_EQ(total, allowance.used());
      ASSERT_LE(total, limit);
    }
    std::map<std::string, uint64_t> held;
    for (const Holder& holder : holders) held[holder.caller.user_id] += holder.held();
    for (const auto& [user, amount] : held) EXPECT_GT(amount, 0U) << "user " << user;
  }
}

}  // namespace
}  // namespace chiaro::service
