#include "server/service/scheduling/allowance.h"

#include <algorithm>
#include <map>

namespace chiaro::service {

Allowance::Part::Part(Allowance& allowance, const Caller& caller,
                      std::function<void(const Error&)> evict)
    : allowance_(allowance), caller_(caller), evict_(std::move(evict)) {
  const std::lock_guard lock(allowance_.mutex_);
  place_ = allowance_.parts_.insert(allowance_.parts_.end(), this);
}

Allowance::Part::~Part() {
  const std::lock_guard lock(allowance_.mutex_);
  allowance_.used_ -= size_;
  allowance_.parts_.erase(place_);
}

void Allowance::Part::resize(uint64_t size) {
  const std::lock_guard lock(allowance_.mutex_);
  if (evicted_) return;
  if (allowance_.used_ - size_ + size > allowance_.limit_) {
    for (Part* part : allowance_.parts_to_evict(*this, size)) {
      allowance_.used_ -= part->size_.exchange(0);
      part->evicted_ = true;
      part->evict_({Code::exhausted,
                    fmt::format("the daemon is at its limit of {} {}, and you had the most, so "
                                "this one made room for another user",
                                allowance_.limit_, allowance_.what_)});
    }
  }
  allowance_.used_ += size - size_.exchange(size);
  allowance_.parts_.splice(allowance_.parts_.end(), allowance_.parts_, place_);
}

// A user loses a part only while holding more than the claimant will, so the loser cannot take it
// straight back when its client reconnects.
std::vector<Allowance::Part*> Allowance::parts_to_evict(const Part& claimant, uint64_t size) const {
  std::map<std::string, uint64_t> held;
  for (const Part* part : parts_) {
    held[part->caller_.user_id] += part == &claimant ? size : part->size();
  }
  const uint64_t own = held[claimant.caller_.user_id];
  std::vector<Part*> chosen;
  for (uint64_t total = used_ - claimant.size() + size; total > limit_;) {
    auto& [user, most] =
        *std::ranges::max_element(held, {}, [](const auto& entry) { return entry.second; });
    if (most <= own) fail(Code::exhausted, "the daemon is at its limit of {} {}", limit_, what_);
    Part* idlest = *std::ranges::find_if(parts_, [&, &user = user](const Part* part) {
      return part->caller_.user_id == user && part->size() > 0 &&
             std::ranges::count(chosen, part) == 0;
    });
    chosen.push_back(idlest);
    most -= idlest->size();
    total -= idlest->size();
  }
  return chosen;
}

}  // namespace chiaro::service
