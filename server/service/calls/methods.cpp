#include "server/service/calls/methods.h"

#include "server/service/calls/screening.h"
#include "server/service/views/view.h"

namespace chiaro::service {
namespace {

std::map<std::string, Method> bare_methods(Daemon& daemon) {
  using Handler = void (*)(Daemon&, Call&);
  const auto reads = [&](Handler handler) {
    return Method{false, [&daemon, handler](Call& call) { handler(daemon, call); }};
  };
  const auto writes = [&](Handler handler) { return Method{true, reads(handler).handle}; };
  return {{"GetStatus", reads(get_status)},
          {"ListStyles", reads(list_styles)},
          {"FindMissingBlobs", reads(find_missing_blobs)},
          {"UploadBlob", writes(upload_blob)},
          {"ResumeUpload", writes(resume_upload)},
          {"DownloadBlob", reads(download_blob)},
          {"ListScenes", reads(list_scenes)},
          {"GetScene", reads(get_scene)},
          {"GetValue", reads(get_value)},
          {"EditScene", writes(edit_scene)},
          {"Undo", writes(undo)},
          {"Redo", writes(redo)},
          {"CopyScene", writes(copy_scene)},
          {"DeleteScene", writes(delete_scene)},
          {"RestoreScene", writes(restore_scene)},
          {"EmptyTrash", writes(empty_trash)},
          {"TrimHistory", writes(trim_history)},
          {"CheckScenes", writes(check_scenes)},
          {"WatchScene", reads(watch_scene)},
          {"Render", reads(render)},
          {"Pick", reads(pick)},
          {"ListJobs", reads(list_jobs)},
          {"CancelJob", reads(cancel_job)},
          {"View", reads(serve_view)}};
}

}  // namespace

std::map<std::string, Method> methods_of(Daemon& daemon) {
  std::map<std::string, Method> methods = bare_methods(daemon);
  for (auto& [name, method] : methods) {
    method.handle = [&daemon, name = name, handle = method.handle](Call& call) {
      const JobTable::Entry entry(daemon.jobs, call, name);
      call.screen = [&](const auto& request) { screen_request(daemon, call.caller, request); };
      handle(call);
    };
  }
  return methods;
}

}  // namespace chiaro::service
