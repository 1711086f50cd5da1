#include "server/service/support/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

namespace chiaro::service::metrics {
namespace {

struct Families {
  using Counters = prometheus::Family<prometheus::Counter>;
  using Histograms = prometheus::Family<prometheus::Histogram>;

  Counters& counter(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  Histograms& histogram(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  Counters& calls = counter("chiaro_calls_total", "Calls that have ended.");
  Counters& errors = counter("chiaro_errors_total", "Failed calls, and failures within views.");
  Histograms& call_times = histogram("chiaro_call_seconds", "From a call's arrival to its end.");
  Histograms& drawing = histogram("chiaro_frame_seconds", "A frame's time in the renderer.");
  Histograms& waiting = histogram("chiaro_queue_seconds", "A frame's wait for the renderer.");
  Histograms& encoding = histogram("chiaro_encode_seconds", "The time to encode a frame.");
};

Families& families() {
  static Families all;
  return all;
}

void observe(Families::Histograms& family, const prometheus::Labels& labels, double seconds) {
  // With an edge at 60 and at 30 frames a second.
  static const prometheus::Histogram::BucketBoundaries edges = {
      0.001, 0.002, 0.004, 0.008, 0.0167, 0.0334, 0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 16, 64, 256};
  family.Add(labels, edges).Observe(seconds);
}

}  // namespace

void record_call(const std::string& method, const char* code, double seconds) {
  families().calls.Add({{"method", method}, {"code", code}}).Increment();
  observe(families().call_times, {{"method", method}}, seconds);
}

void count_error(const char* code) { families().errors.Add({{"code", code}}).Increment(); }

void record_frame(const char* kind, double drawing_seconds, double waiting_seconds) {
  observe(families().drawing, {{"kind", kind}}, drawing_seconds);
  observe(families().waiting, {{"kind", kind}}, waiting_seconds);
}

void record_encoding(const std::string& encoding, double seconds) {
  observe(families().encoding, {{"encoding", encoding}}, seconds);
}

std::vector<prometheus::MetricFamily> recorded() {
  // An alert on a counter's increase misses the first event unless the counter was there before.
  for (const char* code : {"INTERNAL", "RESOURCE_EXHAUSTED", "UNAUTHENTICATED"}) {
    families().errors.Add({{"code", code}});
  }
  return families().registry.Collect();
}

}  // namespace chiaro::service::metrics
