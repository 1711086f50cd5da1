#include "server/service/core/jobs.h"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace chiaro::service {

JobTable::Entry::Entry(JobTable& table, Call& call, const std::string& method)
    : table_(table), id_(call.caller.request_id) {
  Row row{&call};
  row.job.set_id(id_);
  row.job.set_method(method);
  row.job.set_user(call.caller.user_name);
  row.job.set_peer(one_line(call.caller.peer));
  const std::lock_guard lock(table_.mutex_);
  table_.rows_.emplace(id_, std::move(row));
}

JobTable::Entry::~Entry() {
  const std::lock_guard lock(table_.mutex_);
  table_.rows_.erase(id_);
}

bool JobTable::Row::is_visible_to(const Caller& asker) const {
  return !asker.grant.is_limited() || call->caller.user_id == asker.user_id ||
         (!job.scene().empty() && asker.grant.reaches(job.scene()));
}

void JobTable::set_scene(const Caller& caller, const std::string& scene) {
  const std::lock_guard lock(mutex_);
  rows_.at(caller.request_id).job.set_scene(one_line(scene, 1024));
}

void JobTable::set_frame_size(const Caller& caller, uint32_t width, uint32_t height) {
  const std::lock_guard lock(mutex_);
  pb::Job& job = rows_.at(caller.request_id).job;
  job.set_width(width);
  job.set_height(height);
}

void JobTable::set_progress(const Caller& caller, double share) {
  const std::lock_guard lock(mutex_);
  rows_.at(caller.request_id).job.set_progress(share);
}

pb::ListJobsResponse JobTable::list(const Caller& asker) const {
  const std::vector<MemoryBudget::Claim> claims = memory_.claims();
  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock(mutex_);
  // Another token of the same user may reach scenes that the asker's does not.
  const auto hides_scene = [&](const Row& row) { return !asker.grant.reaches(row.job.scene()); };
  std::vector<std::string> holders;
  for (const MemoryBudget::Claim& claim : claims) {
    const auto row = rows_.find(claim.request_id);
    if (!claim.waiting && row != rows_.end() && row->second.is_visible_to(asker)) {
      holders.push_back(claim.request_id);
    }
  }
  pb::ListJobsResponse response;
  for (const auto& [id, row] : rows_) {
    const auto claim = std::ranges::find(claims, id, &MemoryBudget::Claim::request_id);
    const bool is_job = claim != claims.end() || row.job.width() > 0 || row.job.method() == "View";
    if (!is_job || !row.is_visible_to(asker)) continue;
    pb::Job& job = *response.add_jobs() = row.job;
    if (hides_scene(row)) job.clear_scene();
    job.set_seconds(std::chrono::duration<double>(now - row.start).count());
    job.set_own(row.call->caller.user_id == asker.user_id);
    if (claim == claims.end()) continue;
    job.set_memory_bytes(claim->bytes);
    if (!claim->waiting) continue;
    job.set_waits_for(memory_.name());
    job.mutable_blocked_by()->Add(holders.begin(), holders.end());
  }
  std::sort(response.mutable_jobs()->begin(), response.mutable_jobs()->end(),
            [](const pb::Job& a, const pb::Job& b) { return a.seconds() > b.seconds(); });
  return response;
}

void JobTable::cancel(const std::string& id, const Caller& asker) {
  std::unique_lock lock(mutex_);
  const auto found = rows_.find(id);
  if (found == rows_.end() || !found->second.is_visible_to(asker)) {
    fail(Code::not_found, "there is no job {}; it may have ended", in_quotes(one_line(id)));
  }
  Call& call = *found->second.call;
  const std::string owner = in_quotes(call.caller.user_name);
  if (call.caller.user_id != asker.user_id && !asker.grant.is_operator) {
    fail(Code::denied, "job {} belongs to {}; only an operator's token cancels others' jobs", id,
         owner);
  }
  // Clients reconnect after most other codes, which would bring a cancelled view straight back.
  call.end_with({Code::precondition,
                 fmt::format("this job was cancelled by {}", in_quotes(asker.user_name))});
  lock.unlock();
  spdlog::info("cancelled job {} of {}", id, owner);
}

}  // namespace chiaro::service
