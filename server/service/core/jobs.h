#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <mutex>

#include "chiaro/v1/service.pb.h"
#include "server/service/scheduling/memory_budget.h"
#include "server/service/transport/call.h"

namespace chiaro::service {

// The calls in progress, for `chiaro jobs`. A job is a view, a render, or any other call while it
// holds or waits for work memory. Safe to call from any thread.
class JobTable {
 public:
  // Keeps a call in the table while it lives.
  class Entry {
   public:
    Entry(JobTable& table, Call& call, const std::string& method);
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry();

   private:
    JobTable& table_;
    const std::string id_;
  };

  explicit JobTable(const MemoryBudget& memory) : memory_(memory) {}

  // These describe the call that `caller` made. One with a frame size is always listed.
  void set_scene(const Caller& caller, const std::string& scene);
  void set_frame_size(const Caller& caller, uint32_t width, uint32_t height);
  void set_progress(const Caller& caller, double share);

  pb::ListJobsResponse list(const Caller& asker) const;
  void cancel(const std::string& id, const Caller& asker);

 private:
  struct Row {
    Call* call;
    pb::Job job;
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

    bool is_visible_to(const Caller& asker) const;
  };

  const MemoryBudget& memory_;
  mutable std::mutex mutex_;
  // By request id.
  std::map<std::string, Row> rows_;
};

}  // namespace chiaro::service
