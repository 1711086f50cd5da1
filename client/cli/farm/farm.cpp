// `chiaro farm`. Success is judged by the finished frames on disk, never by Slurm's task states.
#include "client/cli/farm/farm.h"

#include <dirent.h>

#include <algorithm>
#include <set>

#include "client/cli/farm/round.h"
#include "client/cli/farm/snapshot.h"
#include "client/cli/render/delivery.h"
#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/base/version.h"

namespace chiaro::cli {
namespace fs = std::filesystem;
namespace {

using Words = std::vector<std::string>;

// Tracks which of the sequence's frames are finished.
class FinishedFrames {
 public:
  FinishedFrames(const Sequence& sequence, const FrameList& missing, Progress& progress)
      : sequence_(sequence), progress_(progress), missing_(missing.begin(), missing.end()) {}

  // Checks only each task's next frame, since tasks render in order. True if no frame is missing.
  bool poll(const std::vector<FrameList>& chunks) {
    refresh_listings();
    for (const FrameList& chunk : chunks) {
      for (const int frame : chunk) {
        if (missing_.contains(frame) && !check(frame)) break;
      }
    }
    return missing_.empty();
  }

  size_t finished_in_a_row() {
    const FrameList& frames = sequence_.frames;
    while (in_a_row_ < frames.size() && !missing_.contains(frames[in_a_row_])) ++in_a_row_;
    return in_a_row_;
  }

  // Reads every frame, and gives those that are missing or damaged.
  FrameList check_all() {
    refresh_listings();
    FrameList missing;
    for (const int frame : sequence_.frames) {
      if (!check(frame)) missing.push_back(frame);
    }
    in_a_row_ = 0;
    return missing;
  }

 private:
  bool check(int frame) {
    const bool is_finished = sequence_.is_finished(frame);
    if (is_finished && missing_.erase(frame) != 0) progress_.frame_done(frame);
    if (!is_finished && missing_.insert(frame).second) progress_.frame_lost();
    return is_finished;
  }

  // NFS remembers that a file was absent until its folder is opened again.
  void refresh_listings() const {
    const fs::path file = sequence_.file(sequence_.frames.front(), sequence_.outputs.front()).path;
    for (const fs::path& folder : {file.parent_path() / ".", work_folder_for(file)}) {
      if (DIR* listing = ::opendir(folder.c_str())) ::closedir(listing);
    }
  }

  const Sequence& sequence_;
  Progress& progress_;
  std::set<int> missing_;
  size_t in_a_row_ = 0;
};

// A mistake in the scene should be reported now, not in the log of every task.
void probe_if_possible(Sequence& sequence) {
  try {
    sequence.probe();
  } catch (const Error& error) {
    // A login node may have no OpenGL at all.
    if (error.code() != Code::unavailable || sequence.revision != 0) throw;
  }
}

void print_plan(const FarmRound& round, const Arguments& arguments, Session& session) {
  if (arguments.json) {
    return session.print(
        JsonEvent("plan").texts("sbatch", round.sbatch).text("script", round.script.text()).line());
  }
  std::string command = "sbatch";
  for (const std::string& word : round.sbatch) command += " " + shell_word(word);
  session.print(command + "\n\n" + round.script.text());
}

Arguments parse_words(const Words& words) {
  std::vector<const char*> pointers;
  for (const std::string& word : words) pointers.push_back(word.c_str());
  return parse_arguments(static_cast<int>(pointers.size()), pointers.data()).value();
}

// Holds the snapshot, the script and the logs. It is deleted unless the job fails.
struct JobFolder {
  JobFolder(const JobFolder&) = delete;
  JobFolder& operator=(const JobFolder&) = delete;
  explicit JobFolder(fs::path folder) : path(std::move(folder)) {}
  ~JobFolder() {
    if (std::error_code ignored; !is_kept) fs::remove_all(path, ignored);
  }

  fs::path path;
  bool is_kept = false;
};

std::string counted(size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void render_in_rounds(const FarmPlanner& planner, const Sequence& sequence, FrameList missing,
                      JobFolder& folder, Delivery& delivery, Progress& progress, Session& session) {
  FinishedFrames finished(sequence, missing, progress);
  for (uint64_t retry = 0; !missing.empty(); ++retry) {
    const FarmRound round = planner.plan(missing);
    write_file(round.sbatch.back(), round.script.text());
    if (retry == 0) {
      // Tasks always run with --resume, since Slurm may restart one, so frames to be rendered again
      // must lose their receipts. The job is checked first, so that a refusal costs no earlier
      // work.
      check_submission(round.sbatch);
      for (const int frame : missing) sequence.file(frame, sequence.outputs.front()).drop_receipt();
    }
    Submission job(round, session);
    const size_t tasks = round.script.chunks.size();
    const std::string frames = format_frames(missing);
    progress.note(
        fmt::format("job {}: {} in {}{}", job.id(), counted(missing.size(), "frame"),
                    counted(tasks, "task"), retry > 0 ? ", submitted again" : ""),
        JsonEvent("submit").text("job", job.id()).text("frames", frames).number("tasks", tasks));
    job.follow(progress, [&] {
      const bool is_complete = finished.poll(round.script.chunks);
      delivery.advance_to(finished.finished_in_a_row());
      return is_complete;
    });
    missing = finished.check_all();
    if (missing.empty()) return;
    const std::string message =
        fmt::format("{} missing ({}); {}", counted(missing.size(), "frame"),
                    one_line(format_frames(missing)), job.describe_failure(missing.front()));
    if (retry == planner.retries()) {
      folder.is_kept = true;
      fail(Code::internal, "{}; the logs are in {}", message, folder.path.string());
    }
    progress.note(
        message,
        JsonEvent("missing").text("frames", format_frames(missing)).text("message", message));
  }
}

}  // namespace

void run_farm(const Arguments& arguments, Session& session) {
  clear_slurm_filters();
  FarmPlanner planner(arguments);
  const fs::path pattern = fs::absolute(frame_pattern_for(arguments.output));
  if (!arguments.input.empty()) session.allow_private_daemon();
  std::optional<Sequence> source(std::in_place, arguments, pattern, session);
  probe_if_possible(*source);
  source->choose_frames(version());

  planner.folder = work_folder_for(pattern) / ("farm-" + random_id().substr(0, 8));
  std::optional<TemporaryFolder> dry_folder;
  std::optional<JobFolder> folder;
  if (arguments.dry_run) {
    dry_folder.emplace();
  } else {
    source->file(source->frames.front(), source->outputs.front()).prepare();
    fs::create_directory(folder.emplace(planner.folder).path);
  }
  const fs::path snapshot = (dry_folder ? dry_folder->path() : planner.folder) / "shot.yaml";
  session.uninterrupted([&] {
    session.on_signal([doomed = snapshot.parent_path()](int) {
      std::error_code ignored;
      fs::remove_all(doomed, ignored);
    });
  });
  Words& command = planner.command = write_snapshot(*source, snapshot, pattern, session);
  command.insert(command.begin(), fs::read_symlink("/proc/self/exe"));

  // Reloading the sequence from the tasks' own command line makes us expect the same receipts that
  // they write.
  Words words = command;
  words.push_back("--frames=" + format_frames(source->frames));
  const Arguments task_arguments = parse_words(words);
  const uint64_t revision = source->revision;
  source.reset();
  session.disconnect();
  Sequence sequence(task_arguments, pattern, session);
  sequence.choose_frames(version());
  sequence.blobs.clear();
  sequence.revision = revision;

  FrameList missing = sequence.frames;
  std::erase_if(missing,
                [&](int frame) { return arguments.resume && sequence.is_finished(frame); });
  if (arguments.dry_run) {
    std::ranges::replace(command, snapshot.string(), (planner.folder / "shot.yaml").string());
    if (missing.empty()) return report("every frame is finished, so there is nothing to submit");
    return print_plan(planner.plan(missing), arguments, session);
  }
  Delivery delivery(arguments, sequence, session);
  Progress progress(arguments, sequence, missing.size(), session);
  render_in_rounds(planner, sequence, missing, *folder, delivery, progress, session);
  folder.reset();
  progress.finish(delivery.finish());
}

}  // namespace chiaro::cli
