#include "client/cli/farm/slurm.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>

#include "client/lib/endpoint.h"
#include "client/lib/process.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

using Words = std::vector<std::string>;

constexpr std::chrono::minutes time_limit{5};

constexpr std::array final_states = {"boot_fail", "cancelled",     "completed",
                                     "deadline",  "failed",        "node_fail",
                                     "preempted", "out_of_memory", "timeout"};

// Runs a Slurm command, and returns its standard output.
std::string run(const std::string& program, Words arguments) {
  // Its own process group shields it from Ctrl-C, which could leave a job whose number we never
  // learn.
  ChildProcess child(program, std::move(arguments), {.own_group = true});
  child.close_input();
  const auto deadline = ChildProcess::Clock::now() + time_limit;
  std::string output;
  while (child.read(output, deadline) == ChildProcess::Read::more) continue;
  const auto status = child.wait(deadline);
  if (!status)
    fail(Code::timed_out, "{} gave no answer in {} minutes", program, time_limit.count());
  if (*status == 0) return output;
  const std::string words = joined(split(child.errors(), '\n'), "; ");
  if (words.starts_with(program + ":")) fail(Code::precondition, "{}", words);
  fail(Code::precondition, "{}: {}", program, words.empty() ? describe_exit(*status) : words);
}

std::string run_sbatch(Words arguments) {
  try {
    return run("sbatch", std::move(arguments));
  } catch (const Error& error) {
    if (error.code() != Code::not_found) throw;
    fail(Code::not_found, "a farm needs Slurm: {}", error.what());
  }
}

Words on_cluster(const std::string& cluster, Words arguments) {
  if (!cluster.empty()) arguments.insert(arguments.begin(), "--clusters=" + cluster);
  return arguments;
}

Words variables_starting(std::string_view prefix) {
  Words names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (text.starts_with(prefix)) names.emplace_back(text.substr(0, text.find('=')));
  }
  return names;
}

}  // namespace

void clear_slurm_filters() {
  for (const char* prefix : {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT"}) {
    for (const std::string& name : variables_starting(prefix)) ::unsetenv(name.c_str());
  }
}

Cluster Cluster::ask() {
  Cluster cluster;
  try {
    for (const std::string& line : split(run("scontrol", {"show", "config"}), '\n')) {
      const Words sides = split(line, '=');
      const std::string_view name = trimmed(sides.front());
      const std::string_view value = trimmed(sides.back());
      if (name == "GresTypes") cluster.has_gpus = std::ranges::count(split(value, ','), "gpu") != 0;
      const double size = name == "MaxArraySize" ? parse_number(value).value_or(0) : 0;
      if (size >= 1) cluster.max_array_size = static_cast<size_t>(size);
    }
  } catch (const Error&) {
    // sbatch will say what is wrong.
  }
  return cluster;
}

bool mentions_gpus(const Words& options) {
  const auto is_about_gpus = [](const std::string& option) {
    return option.starts_with("--gres=") || option.starts_with("--gpus") ||
           option.starts_with("-G");
  };
  return std::ranges::any_of(options, is_about_gpus) ||
         !variables_starting("SBATCH_GPUS").empty() || !environment_variable("SBATCH_GRES").empty();
}

std::string output_option(const std::filesystem::path& folder, const std::string& name) {
  // Slurm has no way to spell a backslash.
  if (folder.string().find('\\') != std::string::npos) return "--output=/dev/null";
  return "--output=" + joined(split(folder.string(), '%'), "%%") + "/" + name;
}

void check_submission(Words arguments) {
  arguments.insert(arguments.begin(), "--test-only");
  run_sbatch(std::move(arguments));
}

SlurmJob SlurmJob::submit(Words arguments) {
  arguments.insert(arguments.begin(), "--parsable");
  const std::string answer = run_sbatch(std::move(arguments));
  // A site's wrapper script may print lines of its own first.
  const Words parts = split(split(trimmed(answer), '\n').back(), ';');
  if (!parse_number(parts.front())) {
    fail(Code::internal, "sbatch answered {} in place of a job's number", in_quotes(answer));
  }
  return {parts.front(), parts.size() > 1 ? parts[1] : ""};
}

std::string SlurmJob::status() const {
  std::string listing;
  try {
    listing = run("squeue", on_cluster(cluster, {"--jobs=" + id, "--states=all", "--array",
                                                 "--noheader", "--format=task|%T|%r"}));
  } catch (const Error& error) {
    // The controller forgets a job some minutes after its end.
    if (error.reason().find("Invalid job id") == std::string::npos) throw;
  }
  std::map<std::string, int, std::greater<>> counts;
  std::string reason;
  for (const std::string& line : split(listing, '\n')) {
    const Words columns = split(line, '|');
    if (columns.size() < 3 || columns[0] != "task") continue;
    const std::string state = lower_case(columns[1]);
    if (std::ranges::count(final_states, state) == 0) ++counts[state];
    if (state == "pending" && columns[2] != "None") reason = " (" + one_line(columns[2]) + ")";
  }
  Words parts;
  for (const auto& [state, count] : counts) {
    parts.push_back(fmt::format("{} {}{}", count, state, state == "pending" ? reason : ""));
  }
  return joined(parts);
}

void SlurmJob::cancel() const noexcept {
  try {
    run("scancel", on_cluster(cluster, {id}));
  } catch (const std::exception& error) {
    std::fputs(
        fmt::format("chiaro: job {} may still run: {}\n", id, one_line(error.what())).c_str(),
        stderr);
  }
}

}  // namespace chiaro::cli
