#include "client/cli/farm/round.h"

#include <algorithm>
#include <csignal>
#include <thread>

#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

// Polls of the files and queries of Slurm both slow down as a job goes on, to spare the file server
// and the controller.
constexpr int polls_per_query = 4;
constexpr auto slowest_query = 15s;

// Many sites limit the jobs in the queue, whatever an array could hold.
constexpr size_t max_tasks_in_array = 1000;

}  // namespace

FarmPlanner::FarmPlanner(const Arguments& arguments)
    : arguments_(arguments),
      chunk_(in_range(arguments.chunk.value_or(10), 1, max_frames, "--chunk")),
      retries_(in_range(arguments.retries.value_or(2), 0, 100, "--retries")) {
  if (!arguments.max_tasks) return;
  throttle_ = fmt::format("%{}", in_range(*arguments.max_tasks, 1, max_frames, "--max-tasks"));
}

FarmRound FarmPlanner::plan(std::span<const int> frames) const {
  const Cluster cluster = Cluster::ask();
  const size_t most = std::min(cluster.max_array_size, max_tasks_in_array);
  const size_t size = std::max(chunk_, (frames.size() + most - 1) / most);
  FarmRound round{{.command = command, .device = arguments_.device, .log_folder = folder}};
  for (size_t at = 0; at < frames.size(); at += size) {
    const auto chunk = frames.subspan(at, std::min(size, frames.size() - at));
    round.script.chunks.emplace_back(chunk.begin(), chunk.end());
  }
  std::vector<std::string>& words = round.sbatch;
  words = {"--job-name=chiaro",
           fmt::format("--array=0-{}{}", round.script.chunks.size() - 1, throttle_), "--chdir=/",
           output_option(folder, "%A_%a.log"), "--open-mode=append"};
  const std::vector<std::string>& site = arguments_.sbatch_options;
  if (cluster.has_gpus && arguments_.device != "software" && !mentions_gpus(site)) {
    words.emplace_back("--gres=gpu:1");
  }
  words.insert(words.end(), site.begin(), site.end());
  words.push_back(folder / "task.sh");
  return round;
}

Submission::Submission(const FarmRound& round, Session& session)
    : round_(round), session_(session) {
  session.uninterrupted([&] {
    job_ = SlurmJob::submit(round.sbatch);
    clean_up_ = session.on_signal([this](int number) {
      // The job survives SIGHUP, so that a dropped login does not cost a night's frames.
      if (number == SIGHUP) return;
      job_.cancel();
      clean_up_(number);
    });
  });
}

Submission::~Submission() {
  session_.uninterrupted([&] {
    if (!has_ended_) job_.cancel();
    session_.on_signal(clean_up_);
  });
}

void Submission::follow(Progress& progress, const std::function<bool()>& poll_frames) {
  for (Clock::duration pause = 1s; !has_ended_;) {
    for (int i = 0; i < polls_per_query; ++i) {
      std::this_thread::sleep_for(pause / polls_per_query);
      if (poll_frames()) pause = 1s;
    }
    try {
      const std::string status = job_.status();
      has_ended_ = status.empty();
      progress.set_status(status);
    } catch (const Error& error) {
      // Tasks outlive a restart of the controller.
      if (error.code() == Code::not_found) throw;
      progress.set_status(one_line(error.what()));
    }
    pause = std::min<Clock::duration>(pause * 9 / 8, slowest_query);
  }
}

std::string Submission::describe_failure(int frame) const {
  const auto& chunks = round_.script.chunks;
  const auto chunk = std::ranges::find_if(
      chunks, [&](const FrameList& frames) { return std::ranges::count(frames, frame) != 0; });
  if (chunk == chunks.end()) return "something changed a finished frame";
  const std::string task = fmt::format("{}_{}", job_.id, chunk - chunks.begin());
  try {
    const std::string log =
        read_file(round_.script.log_folder / (task + ".log"), 256 * limits::mebibyte);
    const std::string line = one_line(split(trimmed(log), '\n').back(), 1000);
    return fmt::format("task {} {}", task, line.empty() ? "said nothing" : "last said: " + line);
  } catch (const Error&) {
    return fmt::format("task {} left no log, so it never ran or cannot reach the folder", task);
  }
}

}  // namespace chiaro::cli
