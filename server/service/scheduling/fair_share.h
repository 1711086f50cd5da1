#pragma once

#include <algorithm>
#include <map>
#include <vector>

namespace chiaro::service {

// Shares time among contenders in proportion to their weights. One that was idle gains no credit.
template <typename Key>
class FairShare {
 public:
  struct Contender {
    Key key;
    double weight = 1;
  };

  // The one that is furthest behind; of equals, the first.
  Contender pick(const std::vector<Contender>& contenders) {
    total_weight_ = 0;
    for (const Contender& contender : contenders) total_weight_ += contender.weight;
    return *std::min_element(
        contenders.begin(), contenders.end(),
        [&](const Contender& a, const Contender& b) { return progress(a.key) < progress(b.key); });
  }

  // For the turn that was last picked.
  void charge(const Contender& contender, double seconds) {
    const double reached = progress(contender.key) + seconds / contender.weight;
    ahead_[contender.key] = reached;
    clock_ += seconds / total_weight_;
    std::erase_if(ahead_, [&](const auto& entry) { return entry.second <= clock_; });
  }

 private:
  double progress(const Key& key) const {
    const auto found = ahead_.find(key);
    return found != ahead_.end() ? found->second : clock_;
  }

  // Where every contender would be if all were served at once.
  double clock_ = 0;
  double total_weight_ = 1;
  std::map<Key, double> ahead_;
};

}  // namespace chiaro::service
