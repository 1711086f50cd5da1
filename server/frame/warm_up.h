// Drivers finish compiling a program at its first draw, for the state that it is drawn with. So a
// frame's programs are compiled ahead by drawing a tiny copy of it.
#pragma once

#include <set>

#include "server/frame/pass_list.h"

namespace chiaro::frame {

// A hash for each program together with the state that it is drawn with.
std::set<uint64_t> pipelines_of(const PassList& list);

// A frame of a few pixels and triangles that has all of the list's pipelines.
PassList warm_up_for(const PassList& list);

}  // namespace chiaro::frame
