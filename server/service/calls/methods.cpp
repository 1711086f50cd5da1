#include "server/service/calls/methods.h"

#include "server/service/views/view.h"

namespace chiaro::service {

std::map<std::string, Method> methods_of(Daemon& daemon) {
  using Handler = void (*)(Daemon&, Call&);
  const auto reads = [&](Handler handler) {
    return Method{false, [&daemon, handler](Call& call) { handler(daemon, call); }};
  };
  const auto writes = [&](Handler handler) { return Method{true, reads(handler).handle}; };
  return {{"GetStatus", reads(get_status)},
          {"ListStyles", reads(list_styles)},
          {"FindMissingBlobs", reads(find_missing_blobs)},
          {"UploadBlob", writes(upload_blob)},
          {"DownloadBlob", reads(download_blob)},
          {"ListScenes", reads(list_scenes)},
          {"GetScene", reads(get_scene)},
          {"GetValue", reads(get_value)},
          {"EditScene", writes(edit_scene)},
          {"Undo", writes(undo)},
          {"Redo", writes(redo)},
          {"CopyScene", writes(copy_scene)},
          {"DeleteScene", writes(delete_scene)},
          {"WatchScene", reads(watch_scene)},
          {"Render", reads(render)},
          {"Pick", reads(pick)},
          {"View", reads(serve_view)}};
}

}  // namespace chiaro::service
