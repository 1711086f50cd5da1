// Keys, controls, drivers and paint go by index, so after someone else's insertion or removal an
// undo step could land on another entry. A guard is a change from a value to itself: it
// alters nothing, but conflicts if the scene holds another value there.
#pragma once

#include "chiaro/v1/edit.pb.h"

namespace chiaro {

// Adds guards for what tells each changed entry from its neighbours, and for the tracks and drivers
// that point past an entry that came or went.
v1::ChangeList with_guards(v1::ChangeList changes, const v1::Scene& after);

// Reverses a step. Throws `Code::conflict` if it does not fit, or would shift an entry under a
// newer track or driver.
void take_back(v1::Scene& scene, const v1::ChangeList& step);

}  // namespace chiaro
