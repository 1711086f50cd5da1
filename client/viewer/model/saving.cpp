// The files that a project writes.
#include "client/lib/bundle.h"
#include "client/viewer/model/project.h"
#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/widgets.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/edit.h"
#include "proto/schema/writer.h"
#include "proto/schema/yaml.h"

namespace chiaro::viewer {
namespace {

namespace fs = std::filesystem;

std::string file_stem(std::string title) {
  std::ranges::replace(title, '/', '-');
  return title.substr(0, title.find('.', 1));
}

std::string style_file_text(Connection& connection, pb::Style style) {
  pb::Scene holder;
  *holder.add_styles() = style;
  const Blobs blobs = download_blobs(connection, holder);
  style.clear_name();
  Datum tree = write_message(style, NamedLists::as_maps);
  tree.add("version", Datum::of_number(format_version));
  std::rotate(tree.children.begin(), tree.children.end() - 1, tree.children.end());
  const std::string bundle = write_bundle({}, blobs);
  return emit_yaml(tree) + (blobs.empty() ? "" : bundle.substr(bundle.rfind("\nblobs:\n")));
}

pb::Style style_at(Connection& connection, const std::string& scene, const std::string& style,
                   double time) {
  pb::GetValueRequest request;
  request.set_scene(scene);
  request.set_path(entry_path("styles", style));
  request.set_time(time);
  pb::Scene holder;
  std::vector<std::string> ignored;
  apply_edit(holder, set_edit(request.path(), from_wire(connection.value(request).value())),
             ignored);
  return holder.styles(0);
}

// Without the server, saving does not wait for edits to land.
void when_edits_allow(Document& document, const ui::Task& save) {
  document.link() == Link::connected ? document.after_edits(save) : save();
}

ui::Task report_saved(const fs::path& file, const std::string& remark = "") {
  return [file, remark] { ui::notify("Saved " + file.string() + remark); };
}

}  // namespace

void Project::save(const ui::Task& then) {
  file_.empty() ? save_as(then) : write_scene(file_, then);
}

void Project::save_as(const ui::Task& then) {
  if (!is_open()) return;
  ui::choose_file({"Save the scene, with its models and images",
                   "Save",
                   {".yaml", ".yml"},
                   file_.empty() ? fs::path(file_stem(title_) + ".scene.yaml") : file_,
                   [this, then](const fs::path& file) { write_scene(file, then); }});
}

void Project::write_scene(const fs::path& file, const ui::Task& then) {
  const auto write = [this, file, then] {
    activity_ = "Saving " + file.filename().string();
    const bool is_whole = document_.link() == Link::connected || !document_.has_invisible_edits();
    worker_.run_counted(
        pending_writes_,
        [this, file, then, is_whole, scene = document_.snapshot(), copy = recovery_]() -> ui::Task {
          // What the recovery copy holds is not fetched, so this can work without the server.
          const auto fetch = [&, kept = copy->blobs(*scene)](const std::string& digest) {
            return kept.contains(digest) ? contents_of(digest, kept.at(digest))
                                         : server_.connection()->download_blob(digest);
          };
          // The picture's own warning has told of any paint that is lost.
          std::vector<std::string> warnings;
          pb::Scene saved = *scene;
          const Blobs blobs = salvage_blobs(saved, fetch, warnings);
          write_file(file, write_bundle(saved, blobs), Sync::to_disk);
          return [this, file, then, is_whole, scene] {
            file_ = file;
            saved_ = scene;
            compared_ = autosaved_ = nullptr;
            if (scratch_) title_ = file.filename();
            if (!is_whole) {
              return ui::notify(file.string() +
                                    " lacks the latest paint and added files. Save again when the "
                                    "server is back.",
                                ui::Tone::warning);
            }
            report_saved(file)();
            if (then) then();
          };
        });
  };
  when_edits_allow(document_, write);
}

void Project::save_style(const std::string& style, double time) {
  if (!is_open()) return;
  const auto write = [this, style, time](const fs::path& file) {
    const pb::Style* found = find_named(document_.scene().styles(), style);
    if (found == nullptr) return ui::notify("The style is gone.", ui::Tone::error);
    const bool has_keys = std::ranges::any_of(document_.scene().tracks(), [&](const auto& track) {
      return is_at_or_under(track.target(), entry_path("styles", style));
    });
    activity_ = "Saving " + file.filename().string();
    worker_.run_counted(
        pending_writes_, [=, this, plain = *found, scene = document_.name()]() -> ui::Task {
          const auto connection = server_.connection();
          const pb::Style saved = has_keys ? style_at(*connection, scene, style, time) : plain;
          write_file(file, style_file_text(*connection, saved), Sync::to_disk);
          return report_saved(file,
                              has_keys ? ", with its keyed values as they are at this frame" : "");
        });
  };
  const auto write_when_stored = [this, write](const fs::path& file) {
    when_edits_allow(document_, [write, file] { write(file); });
  };
  ui::choose_file({fmt::format("Save the style “{}”", style),
                   "Save",
                   {".yaml", ".yml"},
                   file_stem(style) + ".style.yaml",
                   write_when_stored});
}

void Project::export_frame() {
  if (!is_open()) return;
  const auto options = [this] {
    ui::label("Size", color::label, 44);
    for (const int side : {0, 1}) {
      ImGui::SameLine();
      const std::string caption = side == 0 ? "Width" : "Height";
      ui::slider(
          "export/" + caption, export_size_.at(side),
          {.step = 4, .min = 1, .max = limits::frame_side, .whole = true, .caption = caption}, 130);
    }
    ImGui::SameLine();
    if (ui::button("export/window", "As in the window")) {
      export_size_ = {1.0 * picture_.viewpoint().width(), 1.0 * picture_.viewpoint().height()};
    }
    ImGui::SameLine();
    ui::label(".png, .jpg or .exr", color::faint, 0, ui::small_font());
  };
  const auto write = [this](const fs::path& file) {
    pb::RenderRequest request = picture_.render_request(static_cast<int>(export_size_[0]),
                                                        static_cast<int>(export_size_[1]));
    const std::string extension = lower_case(file.extension().string());
    request.mutable_settings()->set_encoding(extension == ".png"   ? pb::ENCODING_PNG
                                             : extension == ".exr" ? pb::ENCODING_EXR
                                                                   : pb::ENCODING_JPEG);
    document_.after_edits([this, file, request] {
      activity_ = "Rendering " + file.filename().string();
      worker_.run_counted(pending_writes_, [this, file, request] {
        write_file(file, server_.connection()->render(request).data);
        return report_saved(file);
      });
    });
  };
  ui::choose_file({"Export this frame",
                   "Export",
                   {".png", ".jpg", ".jpeg", ".exr"},
                   file_stem(title_) + ".png",
                   write,
                   options});
}

}  // namespace chiaro::viewer
