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
  // Its arguments, of which the last is the script's file.
  std::vector<std::string> sbatch;
};

class FarmPlanner {
 public:
  // Checks the farm's own flags.
  explicit FarmPlanner(const Arguments& arguments);

  FarmRound plan(std::span<const int> frames) const;
  uint64_t retries() const { return retries_; }

  // As in `FarmScript`.
  std::vector<std::string> command;
  std::filesystem::path folder;

 private:
  const Arguments& arguments_;
  size_t chunk_;
  uint64_t retries_;
  std::string throttle_;
};

// A round in Slurm's hands. It is cancelled unless it is followed to its end.
class Submission {
 public:
  Submission(const FarmRound& round, Session& session);
  Submission(const Submission&) = delete;
  Submission& operator=(const Submission&) = delete;
  ~Submission();

  const std::string& id() const { return job_.id; }

  // Until its tasks have ended. Calls `look` often, which tells whether every frame is there.
  void follow(Progress& progress, const std::function<bool()>& look);

  // What became of the task that had this frame.
  std::string last_words(int frame) const;

 private:
  const FarmRound& round_;
  Session& session_;
  SlurmJob job_;
  Session::LastStep clean_up_;
  bool has_ended_ = false;
};

}  // namespace chiaro::cli
