// Slurm, through its own commands.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace chiaro::cli {

// Unsets the environment variables that would filter what squeue and scancel act on, or make sbatch
// wait. Call it while no other thread reads the environment.
void clear_slurm_filters();

struct Cluster {
  // Reads the cluster's configuration; falls back to Slurm's defaults if that fails.
  static Cluster ask();

  size_t max_array_size = 1001;
  bool has_gpus = false;
};

// Whether these options for sbatch, or its variables, say anything about GPUs.
bool mentions_gpus(const std::vector<std::string>& options);

// An `--output` for a file in this folder, whose name may have sbatch's % signs.
std::string output_option(const std::filesystem::path& folder, const std::string& name);

// Fails if sbatch would refuse these arguments.
void check_submission(std::vector<std::string> arguments);

struct SlurmJob {
  static SlurmJob submit(std::vector<std::string> arguments);

  // Such as "2 running, 3 pending (Resources)". Empty once all of its tasks have ended. Throws if
  // the controller does not answer.
  std::string status() const;
  // Prints a warning if scancel fails.
  void cancel() const noexcept;

  std::string id;
  std::string cluster;
};

}  // namespace chiaro::cli
