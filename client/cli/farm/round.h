// A farm submits one job array for the frames that are missing, and another if some still are.
#pragma once

#include <functional>
#include <span>

#include "client/cli/farm/script.h"
#include "client/cli/farm/slurm.h"
#include "client/cli/render/progress.h"

namespace chiaro::cli {

struct FarmRound {
  FarmScript script;
  // The arguments for sbatch; the last is the script's file.
  std::vector<std::string> sbatch;
};

class FarmPlanner {
 public:
  // Checks the farm's own flags.
  explicit FarmPlanner(const Arguments& arguments);

  FarmRound plan(std::span<const int> frames) const;
  uint64_t retries() const { return retries_; }

  // `FarmScript::command` and `FarmScript::log_folder` for every round.
  std::vector<std::string> command;
  std::filesystem::path folder;

 private:
  const Arguments& arguments_;
  size_t chunk_;
  uint64_t retries_;
  std::string throttle_;
};

// A submitted round. The destructor cancels the job unless `follow` saw it end.
class Submission {
 public:
  Submission(const FarmRound& round, Session& session);
  Submission(const Submission&) = delete;
  Submission& operator=(const Submission&) = delete;
  ~Submission();

  const std::string& id() const { return job_.id; }

  // Blocks until all tasks have ended. Calls `poll_frames` often, which returns whether every frame
  // is finished.
  void follow(Progress& progress, const std::function<bool()>& poll_frames);

  // For an error message: the last line in the log of the task that had this frame.
  std::string describe_failure(int frame) const;

 private:
  const FarmRound& round_;
  Session& session_;
  SlurmJob job_;
  Session::SignalHook clean_up_;
  bool has_ended_ = false;
};

}  // namespace chiaro::cli
