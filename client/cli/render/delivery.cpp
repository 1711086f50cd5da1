#include "client/cli/render/delivery.h"

#include <unistd.h>

namespace chiaro::cli {
namespace fs = std::filesystem;
namespace {

// A finished video is renamed into place, which would replace a symlink and cannot cross file
// systems.
fs::path resolve_symlink(const fs::path& file) {
  std::error_code error;
  const fs::path target = fs::is_symlink(file, error) ? fs::canonical(file, error) : file;
  return target.empty() ? file : target;
}

}  // namespace

fs::path frame_pattern_for(const fs::path& output) {
  if (!is_video(output)) return output;
  const fs::path file = resolve_symlink(output);
  return work_folder_for(file) / (file.filename().string() + ".frames") / "########.png";
}

Delivery::Delivery(const Arguments& arguments, const Sequence& sequence, Session& session)
    : sequence_(sequence), output_(arguments.output) {
  for (const Output& output : sequence.outputs) {
    const FrameFile first = sequence.file(sequence.frames.front(), output);
    first.prepare();
    if (!is_video(output_)) continue;
    const fs::path file = resolve_symlink(output.named_like(output_));
    check_writable(file);
    const VideoSize size{output.settings.width(), output.settings.height()};
    videos_.emplace_back(
        file, first.path.parent_path(), size, sequence.rate, [&sequence, &output](size_t index) {
          const FrameFile frame = sequence.file(sequence.frames[index], output);
          auto bytes = frame.read();
          if (!bytes) fail(Code::conflict, "{}: something else changed it", frame.path.string());
          return std::move(*bytes);
        });
    const auto warning = video_warning(file, size);
    if (!warning.empty()) session.warn(warning);
  }
}

Delivery::FolderCleanup::~FolderCleanup() {
  if (!is_video(output)) return;
  const fs::path pattern = frame_pattern_for(output);
  const fs::path frames = pattern.parent_path();
  for (const fs::path& folder : {work_folder_for(pattern), frames, frames.parent_path()}) {
    ::rmdir(folder.c_str());
  }
}

void Delivery::advance_to(size_t count) {
  for (Video& video : videos_) video.advance_to(count);
}

std::vector<std::string> Delivery::finish() {
  if (videos_.empty()) return {};
  advance_to(sequence_.frames.size());
  for (Video& video : videos_) video.finish();
  std::error_code ignored;
  fs::remove_all(frame_pattern_for(output_).parent_path(), ignored);
  std::vector<std::string> names;
  for (const Output& output : sequence_.outputs) names.push_back(output.named_like(output_));
  return names;
}

}  // namespace chiaro::cli
