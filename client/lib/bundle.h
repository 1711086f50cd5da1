// A scene file that holds everything it needs. Its last key is
//
//   blobs:
//     "sha256:HEX": BASE64
//
// with each blob as one zstd frame.
#pragma once

#include <string>

#include "client/lib/blobs.h"
#include "proto/schema/datum.h"

namespace chiaro {

inline constexpr size_t bundle_bytes = size_t{8} << 30;

// The blobs are compressed ones.
std::string write_bundle(const pb::Scene& scene, const Blobs& blobs);

// Cuts `blobs` off the end of the text if it is just as `write_bundle` leaves it, since the YAML
// parser is slow. Returns what parsing it would have given, or null.
Datum lift_blobs(std::string& text);

// Adds the entries under a `blobs` key in `file`.
void read_blobs(Datum section, const std::string& file, Blobs& blobs);

}  // namespace chiaro
