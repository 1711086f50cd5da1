// `chiaro watch`: waits for a save, reads the files, and pushes what has changed in them.
#include "client/cli/watch/watch.h"

#include <atomic>
#include <thread>

#include "client/cli/watch/survey.h"
#include "client/cli/watch/target.h"
#include "client/lib/importer.h"
#include "client/lib/loader.h"
#include "client/lib/subscription.h"
#include "proto/base/digest.h"

namespace chiaro::cli {
namespace {

namespace fs = std::filesystem;

// A model that need not be read again while its files stay as they are.
struct CachedModel {
  FileStamps stamps;
  pb::ImportResult result;
};
using ModelCache = std::map<fs::path, CachedModel>;

// One reading of the files.
class Load {
 public:
  // `before` holds fresh stamps of the files that the last load needed.
  Load(const Arguments& arguments, const FileStamps& before, ModelCache& kept, Connection& server) {
    const auto start = std::chrono::system_clock::now();
    ModelCache earlier = std::exchange(kept, {});
    assets.find_blob = [&server](const std::string& digest) {
      return server.download_blob(digest);
    };
    assets.importer = [&](const fs::path& file, std::vector<fs::path>& files) {
      CachedModel model = std::move(earlier[file]);
      if (model.stamps.empty() || restamped(model.stamps) != model.stamps) {
        const size_t first = files.size();
        model.result = import_model(file, &files);
        model.stamps = stamps_when_read({files.begin() + first, files.end()}, before, start);
      }
      for (const auto& [part, stamp] : model.stamps) files.push_back(part);
      return (kept[file] = std::move(model)).result;
    };
    try {
      read(arguments);
    } catch (const Error& error) {
      failure = error;
      kept.merge(earlier);
    }
    assets.importer = nullptr;
    stamps = stamps_when_read(assets.files, before, start);
  }

  const pb::Scene& scene() const { return input_->scene; }

  // Adds to the daemon's error the file and line of its cause.
  Error explain(const Error& error) const {
    const auto of_style = style_ ? style_->explain(error) : std::nullopt;
    return of_style ? *of_style : input_->explain(error);
  }

  Assets assets;
  FileStamps stamps;
  std::optional<Error> failure;

 private:
  void read(const Arguments& arguments) {
    if (!arguments.input.starts_with(builtin_prefix)) assets.files.emplace_back(arguments.input);
    if (!arguments.style.empty()) {
      assets.files.emplace_back(arguments.style);
      style_.emplace(arguments.style, assets);
    }
    input_.emplace(arguments.input, assets);
    if (style_) style_->apply(input_->scene);
  }

  std::optional<ChosenStyle> style_;
  std::optional<LoadedScene> input_;
};

bool is_outage(Code code) {
  return code == Code::unavailable || code == Code::cancelled || code == Code::timed_out;
}

class Watch {
 public:
  Watch(const Arguments& arguments, Session& session)
      : arguments_(arguments), session_(session), target_(arguments, session.server()) {
    stamps_[arguments.input] = {};
  }

  [[noreturn]] void run() {
    while (true) {
      try {
        take_save();
      } catch (const Error& error) {
        // A failure before the first push is more likely a mistake than a save in progress.
        const bool is_fatal =
            !subscription_ || error.code() == Code::denied || error.code() == Code::unauthenticated;
        if (is_fatal) throw;
        say(fmt::format("{}; {}", error.what(),
                        is_outage(error.code()) ? "trying again" : "the scene stays as it was"));
        if (is_outage(error.code())) wait_for_daemon();
      }
      wait_for_change(stamps_, [&] { return is_due_.exchange(false); });
    }
  }

 private:
  void take_save() {
    const FileStamps before = wait_until_stable(stamps_, [&](const fs::path& file) {
      say(fmt::format("waiting for {}, which is still open for writing", file.string()));
    });
    // A missing file has appeared. A cached model may have looked for it under another letter case,
    // so all models are read again.
    for (const auto& [file, stamp] : before) {
      const FileStamp::State last = stamps_.at(file).state;
      if (last == FileStamp::State::missing && stamp.state != last) models_.clear();
    }
    Load load(arguments_, before, models_, session_.server());
    // Until a load succeeds, the files that it did not reach are still watched.
    stamps_ = load.stamps;
    stamps_.insert(before.begin(), before.end());
    if (restamped(load.stamps) != load.stamps) return;
    if (load.failure) throw Error(*load.failure);

    FileSurvey survey(load.stamps, load.assets.warnings, last_good_);
    if (restamped(load.stamps) != load.stamps || is_held_back(survey, load)) return;
    push(load, survey.new_warnings(last_good_));
    last_good_ = std::move(survey);
    stamps_ = load.stamps;
  }

  bool is_held_back(const FileSurvey& survey, const Load& load) {
    const std::string truncation_sign = survey.truncation_sign(last_good_);
    if (truncation_sign.empty()) return held_.reset(), false;
    const bool is_saved_again = held_ && held_->stamps != load.stamps &&
                                survey.has_sizes_of(held_->survey) &&
                                same_content(held_->scene, load.scene());
    if (is_saved_again) return false;
    held_ = {survey, load.stamps, load.scene()};
    say(truncation_sign +
        "; that looks unfinished, so the scene stays as it was until the next save");
    return true;
  }

  void push(Load& load, std::vector<std::string> warnings) {
    WatchTarget::Result result;
    try {
      load.assets.upload(session_.server());
      result = target_.push(load.scene());
    } catch (const Error& error) {
      throw is_outage(error.code()) ? error : load.explain(error);
    }
    std::ranges::copy(result.warnings, std::back_inserter(warnings));
    for (const std::string& warning : warnings) report("warning: " + warning);
    if (result.has_changed || !subscription_ || !last_said_.empty()) {
      session_.print(fmt::format("{}: revision {}\n", arguments_.scene, result.revision));
    }
    last_said_.clear();
    if (!subscription_ || is_unfollowed_.exchange(false)) follow_scene();
  }

  // If the scene disappears, as when its daemon restarts empty, it is pushed again without a save.
  void follow_scene() {
    Subscription::Handlers handlers;
    handlers.on_link = [this](Link link, const std::optional<Error>& /*cause*/) {
      if (link == Link::closed) is_unfollowed_ = true, is_due_ = true;
    };
    subscription_.emplace(session_.server(), arguments_.scene, std::move(handlers));
  }

  void wait_for_daemon() {
    is_due_ = true;
    while (true) {
      std::this_thread::sleep_for(std::chrono::milliseconds(500));
      try {
        session_.server().missing_blobs({});
        return;
      } catch (const Error& error) {
        if (!is_outage(error.code())) return;
      }
    }
  }

  void say(const std::string& message) {
    if (std::exchange(last_said_, message) != message) report(message);
  }

  struct Held {
    FileSurvey survey;
    FileStamps stamps;
    pb::Scene scene;
  };

  const Arguments& arguments_;
  Session& session_;
  WatchTarget target_;
  ModelCache models_;
  FileStamps stamps_;
  FileSurvey last_good_;
  std::optional<Held> held_;
  std::string last_said_;
  // The files must be read and pushed although they have not changed.
  std::atomic<bool> is_due_ = false;
  std::atomic<bool> is_unfollowed_ = false;
  // Set by the first successful push.
  std::optional<Subscription> subscription_;
};

}  // namespace

void run_watch(const Arguments& arguments, Session& session) { Watch(arguments, session).run(); }

}  // namespace chiaro::cli
