// What the daemon has done since it started, for Prometheus. Safe to call from any thread.
//
// Each label's value lives for ever, so all come from fixed sets, and none from a client.
#pragma once

#include <string>
#include <vector>

namespace prometheus {
struct MetricFamily;
}

namespace chiaro::service::metrics {

void record_call(const std::string& method, const char* code, double seconds);
void count_error(const char* code);
// The time in the renderer, and the time spent waiting for it.
void record_frame(const char* kind, double drawing_seconds, double waiting_seconds);
void record_encoding(const std::string& encoding, double seconds);

std::vector<prometheus::MetricFamily> recorded();

}  // namespace chiaro::service::metrics
