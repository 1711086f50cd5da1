#pragma once

#include "chiaro/v1/style.pb.h"
#include "proto/schema/datum.h"

namespace chiaro {

// Checks the `version` at the top of a scene or style file. Call it first, since a newer format may
// have fields that would be refused as unknown.
void check_file_version(const Datum& file);

// Reads a style file's tree. The style is not validated, and its images are still as written.
v1::Style read_style_file(Datum file);

}  // namespace chiaro
