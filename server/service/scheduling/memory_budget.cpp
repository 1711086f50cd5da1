#include "server/service/scheduling/memory_budget.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>

#include "proto/base/limits.h"
#include "server/service/support/failure.h"

namespace chiaro::service {
namespace {

// A shorter wait is routine on a busy daemon.
constexpr std::chrono::seconds wait_worth_logging{1};

}  // namespace

MemoryBudget::Share::Share(MemoryBudget& budget, uint64_t bytes, const Caller& caller,
                           const std::stop_token& stop)
    : budget_(budget), caller_(caller), bytes_(bytes) {
  const auto start = std::chrono::steady_clock::now();
  const auto is_admitted = [&] { return state_ != State::waiting; };
  std::unique_lock lock(budget_.mutex_);
  place_ = budget_.shares_.insert(budget_.shares_.end(), this);
  try {
    budget_.admit_waiters();
    if (budget_.admitted_.wait_for(lock, stop, wait_worth_logging, is_admitted)) return;
    if (stop.stop_requested()) fail_as_cancelled();
    const std::string holders = budget_.describe_holders();
    lock.unlock();
    spdlog::warn("waiting for {} MiB of {}, which is held by {}", bytes / limits::mebibyte,
                 budget_.name_, holders);
    lock.lock();
    if (!budget_.admitted_.wait(lock, stop, is_admitted)) fail_as_cancelled();
  } catch (...) {
    if (!lock) lock.lock();
    budget_.shares_.erase(place_);
    budget_.admit_waiters();
    throw;
  }
  lock.unlock();
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  spdlog::info("got its {} after {:.1f} s", budget_.name_, time.count());
}

MemoryBudget::Share::~Share() {
  const std::lock_guard lock(budget_.mutex_);
  budget_.shares_.erase(place_);
  budget_.admit_waiters();
}

void MemoryBudget::Share::shrink_to(uint64_t bytes) {
  const std::lock_guard lock(budget_.mutex_);
  bytes_ = std::min(bytes_, bytes);
  budget_.admit_waiters();
}

uint64_t MemoryBudget::held(Share::State where) const {
  uint64_t total = 0;
  for (const Share* share : shares_) total += share->state_ == where ? share->bytes_ : 0;
  return total;
}

bool MemoryBudget::admit_next() {
  std::map<std::string_view, uint64_t> by_user;
  std::map<std::string_view, uint64_t> by_client;
  std::vector<Share*> queue;
  for (Share* share : shares_) {
    if (share->state_ == Share::State::waiting) {
      queue.push_back(share);
    } else {
      by_user[share->caller_.user_id] += share->bytes_;
      by_client[share->caller_.client] += share->bytes_;
    }
  }
  if (queue.empty()) return false;
  Share& first = **std::ranges::min_element(queue, {}, [&](const Share* share) {
    return std::pair(by_user[share->caller_.user_id], by_client[share->caller_.client]);
  });
  if (const uint64_t bytes = std::min(first.bytes_, limit_);
      held(Share::State::in_budget) + bytes <= limit_) {
    first.bytes_ = bytes;
    first.state_ = Share::State::in_budget;
    return true;
  }
  // The reserve is counted apart, so small jobs that pass the queue cannot starve a large one.
  const uint64_t room = reserve_ - held(Share::State::in_reserve);
  const auto newcomer = std::ranges::find_if(queue, [&](const Share* share) {
    return by_user[share->caller_.user_id] == 0 && share->bytes_ <= room;
  });
  if (newcomer == queue.end()) return false;
  (*newcomer)->state_ = Share::State::in_reserve;
  return true;
}

void MemoryBudget::admit_waiters() {
  while (admit_next()) admitted_.notify_all();
}

std::string MemoryBudget::describe_holders() const {
  constexpr size_t most_listed = 5;
  std::vector<const Share*> holders;
  std::ranges::copy_if(shares_, std::back_inserter(holders),
                       [](const Share* share) { return share->state_ == Share::State::in_budget; });
  std::ranges::sort(holders, std::greater(), &Share::bytes_);
  std::vector<std::string> parts;
  for (size_t i = 0; i < std::min(holders.size(), most_listed); ++i) {
    parts.push_back(fmt::format("{} (job {}, {} MiB)", in_quotes(holders[i]->caller_.user_name),
                                holders[i]->caller_.request_id,
                                holders[i]->bytes_ / limits::mebibyte));
  }
  if (holders.size() > most_listed) {
    parts.push_back(fmt::format("and {} more", holders.size() - most_listed));
  }
  return joined(parts);
}

uint64_t MemoryBudget::bytes_held() const {
  const std::lock_guard lock(mutex_);
  return held(Share::State::in_budget) + held(Share::State::in_reserve);
}

bool MemoryBudget::has_queue() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::count(shares_, Share::State::waiting, &Share::state_) > 0;
}

std::vector<MemoryBudget::Claim> MemoryBudget::claims() const {
  const std::lock_guard lock(mutex_);
  std::vector<Claim> claims;
  for (const Share* share : shares_) {
    claims.push_back(
        {share->caller_.request_id, share->bytes_, share->state_ == Share::State::waiting});
  }
  return claims;
}

}  // namespace chiaro::service
