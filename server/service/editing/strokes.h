// Brush strokes as edits.
#pragma once

#include <list>

#include "server/service/core/daemon.h"

namespace chiaro::service {

// Paints on a validated scene. The blob that it makes is safe while `holds` lives.
void paint_stroke(Daemon& daemon, pb::Scene& scene, const pb::Edit::Stroke& stroke,
                  const Caller& caller, std::vector<std::string>& warnings,
                  std::list<store::BlobStore::Hold>& holds);
// Tells of paint that an edit has left on another mesh, or without its layer.
void warn_of_moved_paint(const pb::Scene& before, const pb::Scene& after,
                         scene::AssetLibrary& library, std::vector<std::string>& warnings);

}  // namespace chiaro::service
