// `chiaro render` for one picture.
#include "client/cli/render/commands.h"
#include "client/cli/render/outputs.h"
#include "client/cli/session/json_event.h"
#include "client/cli/session/sources.h"

namespace chiaro::cli {

void run_still(const Arguments& arguments, Session& session) {
  Assets signal_images;
  const std::vector<Output> outputs = plan_outputs(arguments, signal_images);
  std::vector<std::string> files;
  for (const Output& output : outputs) {
    check_writable(files.emplace_back(output.named_like(arguments.output)));
  }
  if (!arguments.input.empty()) session.allow_private_daemon();
  Sources sources(arguments, session);
  sources.assets.blobs.merge(signal_images.blobs);

  pb::RenderRequest request;
  if (sources.input) {
    *request.mutable_document() = sources.input->scene;
  } else if (sources.style) {
    *request.mutable_document() = session.server().scene(arguments.scene).document();
    sources.style->apply(*request.mutable_document());
  } else {
    request.set_scene(arguments.scene);
  }
  for (const pb::Edit::Set& set : sources.values) *request.add_overrides()->mutable_set() = set;

  std::vector<Frame> frames;
  sources.send([&] {
    for (const Output& output : outputs) {
      *request.mutable_settings() = output.settings;
      frames.push_back(session.server().render(request));
      session.warn_all(frames.back().info.warnings());
    }
  });
  session.uninterrupted([&] {
    for (size_t i = 0; i < outputs.size(); ++i) write_file(files[i], frames[i].data);
  });
  if (!arguments.json) return;
  session.print(
      JsonEvent("done").texts("files", files).texts("warnings", session.warnings()).line());
}

}  // namespace chiaro::cli
