// `chiaro jobs`.
#include <algorithm>

#include "client/cli/scene/commands.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

using JobRow = std::array<std::string, 8>;

std::string state_of(const pb::Job& job) {
  if (job.waits_for().empty()) {
    return job.progress() > 0 ? fmt::format("running, {:.0f}%", 100 * job.progress()) : "running";
  }
  const std::string holders = joined({job.blocked_by().begin(), job.blocked_by().end()});
  return "waiting for " + job.waits_for() + (holders.empty() ? "" : " held by " + holders);
}

JobRow row_of(const pb::Job& job) {
  const auto seconds = static_cast<int64_t>(job.seconds());
  JobRow row = {
      job.id(),
      job.method(),
      job.user(),
      job.scene(),
      job.width() > 0 ? fmt::format("{}x{}", job.width(), job.height()) : "",
      job.memory_bytes() > 0 ? fmt::format("{} MiB", job.memory_bytes() / limits::mebibyte) : "",
      fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
      state_of(job)};
  for (std::string& cell : row) cell = cell.empty() ? "-" : one_line(cell, 300);
  return row;
}

size_t letters_in(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

void run_list_jobs(Session& session) {
  const pb::ListJobsResponse response = session.server().jobs();
  std::vector<JobRow> rows = {{"ID", "KIND", "USER", "SCENE", "SIZE", "MEMORY", "TIME", "STATE"}};
  std::ranges::transform(response.jobs(), std::back_inserter(rows), row_of);
  std::array<size_t, std::tuple_size_v<JobRow>> widths{};
  for (const JobRow& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], letters_in(row[i]));
  }
  std::string text;
  for (const JobRow& row : rows) {
    for (size_t i = 0; i + 1 < row.size(); ++i) {
      text += row[i] + std::string(widths[i] - letters_in(row[i]) + 2, ' ');
    }
    text += row.back() + "\n";
  }
  session.print(text);
}

// A job that has just ended must not keep the others from being cancelled.
void run_cancel_jobs(const Arguments& arguments, Session& session) {
  std::vector<std::string> refusals;
  for (const std::string& id : arguments.job_ids) {
    try {
      session.server().cancel_job(id);
    } catch (const Error& error) {
      if (error.code() != Code::not_found && error.code() != Code::denied) throw;
      refusals.emplace_back(error.what());
    }
  }
  if (!refusals.empty()) reject("{}", joined(refusals, "; "));
}

}  // namespace chiaro::cli
