// The handlers of chiaro.v1.Chiaro's methods, which service.proto specifies.
#pragma once

#include "server/service/daemon.h"

namespace chiaro {

void find_missing_blobs(Daemon& daemon, Call& call);
void upload_blob(Daemon& daemon, Call& call);
void download_blob(Daemon& daemon, Call& call);

void list_scenes(Daemon& daemon, Call& call);
void get_scene(Daemon& daemon, Call& call);
void get_value(Daemon& daemon, Call& call);
void edit_scene(Daemon& daemon, Call& call);
void undo(Daemon& daemon, Call& call);
void redo(Daemon& daemon, Call& call);
void copy_scene(Daemon& daemon, Call& call);
void delete_scene(Daemon& daemon, Call& call);
void watch_scene(Daemon& daemon, Call& call);

void render(Daemon& daemon, Call& call);
void view(Daemon& daemon, Call& call);
void pick(Daemon& daemon, Call& call);

// Paints on a settled scene. The blob that it makes is safe while `holds` lives.
void paint_stroke(Daemon& daemon, pb::Scene& scene, const pb::Edit::Stroke& stroke,
                  const Caller& caller, std::vector<std::string>& warnings,
                  std::list<BlobStore::Hold>& holds);
// Tells of paint that an edit has left on another mesh, or without its layer.
void warn_of_moved_paint(const pb::Scene& before, const pb::Scene& after, AssetLibrary& library,
                         std::vector<std::string>& warnings);

// For EditScene and for a view's stored edits.
pb::EditSceneResponse store_edit(Daemon& daemon, const pb::EditSceneRequest& request,
                                 const Caller& caller);

// Under which the renderer keeps a stored scene's passes.
inline std::string scene_cache_name(const std::string& scene) { return "scene " + scene; }

}  // namespace chiaro
