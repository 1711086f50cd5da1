// What a view shows while the shaders for its newest state compile.
#pragma once

#include "server/service/views/view_state.h"

namespace chiaro::service {

// Both keep the revision and sequence of `shown`, the last that a frame did justice to.

// The wanted scene in the styles that were shown.
ViewSnapshot with_styles_of(const ViewSnapshot& shown, const ViewSnapshot& wanted);
// The scene that was shown, through the wanted camera.
ViewSnapshot with_camera_of(const ViewSnapshot& shown, const ViewSnapshot& wanted);

}  // namespace chiaro::service
