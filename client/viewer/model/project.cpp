// Opening scenes, and keeping them safe.
#include "client/viewer/model/project.h"

#include "client/lib/loader.h"
#include "client/viewer/ui/dialogs.h"
#include "proto/base/digest.h"

namespace chiaro::viewer {
namespace {

// The daemon knows this form, and keeps such a scene out of the trash.
std::string scratch_name() { return "view-" + random_id().substr(0, 12); }

void store(Connection& connection, const std::string& name, const pb::Scene& scene) {
  pb::EditSceneRequest request;
  request.set_scene(name);
  request.set_expected_revision(0);
  *request.add_edits()->mutable_replace() = scene;
  connection.edit(request);
}

std::string age_of(std::filesystem::file_time_type time) {
  const auto minutes = (decltype(time)::clock::now() - time) / std::chrono::minutes(1);
  if (minutes < 2) return "a moment ago";
  if (minutes < 120) return fmt::format("{} minutes ago", minutes);
  return minutes < 2880 ? fmt::format("{} hours ago", minutes / 60)
                        : fmt::format("{} days ago", minutes / 1440);
}

void show_warnings(const std::vector<std::string>& warnings) {
  ui::post([warnings] {
    for (const std::string& warning : warnings) ui::notify(warning, ui::Tone::warning);
  });
}

}  // namespace

void Project::open(const std::string& input, const std::string& style, Worker::Failed failed) {
  const std::filesystem::path path = input;
  const bool built_in = input.starts_with(builtin_prefix);
  const std::string title =
      built_in ? input.substr(builtin_prefix.size()) : path.filename().string();
  if (!built_in && path.has_parent_path()) ui::start_in_folder(path.parent_path());
  activity_ = "Opening " + title;
  const auto job = [this, input, style, title] {
    Assets assets;
    std::optional<ChosenStyle> chosen;
    if (!style.empty()) chosen.emplace(style, assets);
    LoadedScene loaded(input, assets);
    if (chosen) chosen->apply(loaded.scene);
    const std::string name = scratch_name();
    try {
      assets.upload(*server_.connection());
      store(*server_.connection(), name, loaded.scene);
    } catch (const Error& error) {
      const auto explained = chosen ? chosen->explain(error) : std::nullopt;
      throw explained ? *explained : loaded.explain(error);
    }
    show_warnings(assets.warnings);
    return adopt({name, title});
  };
  worker_.run_counted(document_.scenes_opening, job, std::move(failed));
}

void Project::open_stored(const std::string& scene, const std::string& style,
                          Worker::Failed failed) {
  activity_ = "Opening " + scene;
  const auto job = [this, scene, style] {
    if (!style.empty()) {
      const auto connection = server_.connection();
      Assets assets;
      const ChosenStyle chosen(style, assets);
      const Edits edits = chosen.edits_for(connection->scene(scene).document());
      pb::EditSceneRequest request;
      request.set_scene(scene);
      request.mutable_edits()->Add(edits.begin(), edits.end());
      try {
        assets.upload(*connection);
        connection->edit(request);
      } catch (const Error& error) {
        throw chosen.explain(error).value_or(error);
      }
    }
    return adopt({.name = scene, .title = scene, .scratch = false});
  };
  worker_.run_counted(document_.scenes_opening, job, std::move(failed));
}

ui::Task Project::adopt(const Opened& opened) {
  const auto connection = server_.connection();
  return [this, opened, connection, stored = connection->scene(opened.name),
          status = connection->status(), styles = connection->styles()] {
    if (scratch_ && is_open()) {
      autosaver_.run([this, name = document_.name()] { return delete_scratch(name), ui::Task(); });
    }
    server_.status = status;
    server_.built_in = styles;
    document_.drop_waiting_edits();
    document_.attach(connection, opened.name, stored);
    picture_.attach(connection, opened.name);
    title_ = opened.title;
    scratch_ = opened.scratch;
    file_.clear();
    saved_ = opened.recovered ? nullptr : document_.stored();
    recovery_->discard();
    recovery_ = opened.recovered ? opened.recovered : std::make_shared<Recovery>();
  };
}

void Project::delete_scratch(const std::string& name) {
  try {
    server_.connection()->delete_scene(name);
  } catch (const Error&) {
    // A leftover scratch scene does no harm.
  }
}

void Project::offer_recovery() {
  autosaver_.run([this]() -> ui::Task {
    const auto copies = Recovery::abandoned();
    if (copies.empty()) return {};
    return [this, copy = copies[0], title = copies[0]->title(), home = copies[0]->server()] {
      ui::Question question{"Recover unsaved work?",
                            fmt::format("The viewer ended while “{}” had unsaved changes, made {}.",
                                        title, age_of(copy->modified())),
                            {{"Recover", [this, copy] { guard([this, copy] { recover(copy); }); }},
                             {"Discard", [this, copy] { copy->discard(), offer_recovery(); }},
                             {"Later", {}}}};
      if (!home.empty() && home != server_.name()) {
        question.text += fmt::format(
            " Its models and images are on {0}; if this server lacks them, recover it with "
            "“chiaro view --server {0}”.",
            home);
      }
      ui::ask(std::move(question));
    };
  });
}

void Project::recover(const std::shared_ptr<Recovery>& copy) {
  activity_ = "Recovering";
  worker_.run_counted(document_.scenes_opening, [this, copy] {
    const std::string name = scratch_name();
    upload_blobs(*server_.connection(), copy->blobs(copy->scene()));
    store(*server_.connection(), name, copy->scene());
    return adopt({.name = name, .title = copy->title(), .recovered = copy});
  });
}

void Project::update() {
  if (!is_open()) return continue_leaving();
  const bool connected = document_.link() == Link::connected;
  if (scratch_ && std::exchange(compared_, document_.snapshot()) != document_.snapshot()) {
    differs_from_file_ = !saved_ || !same_content(*saved_, *compared_);
  }
  const bool held_up = document_.is_stalled();
  unsaved_ =
      scratch_ ? differs_from_file_ || (held_up && document_.has_invisible_edits()) : held_up;
  autosave();
  continue_leaving();

  if (std::exchange(link_, document_.link()) != document_.link() && connected) {
    if (scratch_) autosaved_ = nullptr;
    autosaver_.run([this]() -> ui::Task {
      return [this, status = server_.connection()->status()] { server_.status = status; };
    });
  }
  const bool ours_is_gone =
      scratch_ && link_ == Link::closed &&
      document_.link_failure().value_or(Error(Code::unknown, "")).code() == Code::not_found;
  if (!connected && (server_.is_private() || ours_is_gone) && !worker_.busy()) {
    if (ui::now() >= restore_at_) return restore();
    ui::wake_after(restore_at_ - ui::now());
  }
}

void Project::autosave() {
  // A stored scene needs a copy only while edits cannot reach it.
  const auto scene = scratch_ || unsaved_ ? document_.snapshot() : nullptr;
  if (autosaver_.busy() || std::exchange(autosaved_, scene) == scene) return;
  if (!scene) return std::exchange(recovery_, std::make_shared<Recovery>())->discard();
  autosaver_.run(
      [this, scene, scratch = scratch_, copy = recovery_, title = title_, unsaved = unsaved_] {
        const pb::Scene kept = scratch ? copy->keep_blobs(*server_.connection(), *scene) : *scene;
        copy->keep_scene(kept, title, unsaved, scratch ? "" : server_.name());
        return ui::Task();
      },
      [](const Error& error) {
        if (error.code() == Code::unavailable) return;
        ui::notify(std::string("There is no recovery copy: ") + error.what(), ui::Tone::warning);
      });
}

void Project::restore() {
  activity_ = "Restoring " + title_;
  restore_at_ = ui::now() + 3;
  worker_.run(
      [this, name = document_.name(), scene = document_.stored(), copy = recovery_]() -> ui::Task {
        server_.restart_if_ended();
        const auto connection = server_.connection();
        const auto put = [&](const pb::Scene& version) {
          upload_blobs(*connection, copy->blobs(version));
          store(*connection, name, version);
        };
        try {
          put(*scene);
        } catch (const Error& error) {
          // Either the last stroke's blob was lost with the daemon, or the daemon still has the
          // scene.
          if (error.code() == Code::precondition) {
            put(copy->scene());
          } else if (error.code() != Code::conflict) {
            throw;
          }
        }
        return [this, connection, name, stored = connection->scene(name)] {
          document_.attach(connection, name, stored);
          picture_.attach(connection, name);
          ui::notify("The scene is back. Undo starts afresh from here.", ui::Tone::warning);
        };
      });
}

}  // namespace chiaro::viewer
