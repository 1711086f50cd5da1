#include "server/service/operations/metrics_page.h"

#include <poll.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>
#include <sys/socket.h>
#include <unistd.h>

#include <fstream>

#include "proto/base/text.h"
#include "proto/base/version.h"
#include "server/service/support/metrics.h"

namespace chiaro::service {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Labels = std::vector<prometheus::ClientMetric::Label>;
using prometheus::MetricType;

class Page {
 public:
  void add(MetricType type, const std::string& name, const std::string& help, double value,
           Labels labels = {}) {
    if (families_.back().name != name) families_.push_back({name, help, type});
    families_.back().metric.push_back(
        {.label = std::move(labels), .counter = {value}, .gauge = {value}});
  }

  std::string text() const { return prometheus::TextSerializer().Serialize(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_ = metrics::recorded();
};

void add_status(Page& page, Daemon& daemon) {
  const render::RendererInfo& info = daemon.scheduler.renderer().info();
  page.add(MetricType::Gauge, "chiaro_info", "The version and the device.", 1,
           {{"version", version()}, {"renderer", info.renderer}});
  page.add(MetricType::Gauge, "chiaro_software", "1 if frames are drawn on the CPU.",
           info.software ? 1 : 0);
  page.add(MetricType::Gauge, "chiaro_disk_size_bytes", "Of the data folder's file system.",
           static_cast<double>(daemon.storage.space().size));
  page.add(MetricType::Gauge, "chiaro_disk_full", "1 if the disk or the quota has no room.",
           daemon.storage.is_full() ? 1 : 0);
  for (const auto& [name, value] : counters_of(daemon)) {
    const bool is_level = name.ends_with("_bytes") || name.starts_with("open_") ||
                          name.ends_with("_jobs") || name.ends_with("_time_seconds");
    page.add(is_level ? MetricType::Gauge : MetricType::Counter,
             "chiaro_" + name + (is_level ? "" : "_total"),
             "The counter " + name + " of chiaro status.", static_cast<double>(value));
  }
  for (const auto& [pass, seconds] : daemon.scheduler.renderer().pass_seconds()) {
    page.add(MetricType::Counter, "chiaro_pass_seconds_total", "The device's time in each pass.",
             seconds, {{"pass", pass}});
  }
  for (const auto& [name, value] : limits_of(daemon.options)) {
    page.add(MetricType::Gauge, "chiaro_limit", "The limits of chiaro status.",
             static_cast<double>(value), {{"name", name}});
  }
}

void add_process(Page& page, std::time_t start) {
  uint64_t pages = 0;
  uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> resident_pages;
  page.add(MetricType::Gauge, "process_resident_memory_bytes", "Resident memory.",
           static_cast<double>(resident_pages * ::sysconf(_SC_PAGESIZE)));
  page.add(MetricType::Counter, "process_cpu_seconds_total", "User and system time.",
           static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  page.add(MetricType::Gauge, "process_start_time_seconds", "Since the Unix epoch.",
           static_cast<double>(start));
}

bool is_ready(const FileHandle& socket, short event, Clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
  pollfd source{socket.get(), event, 0};
  return left > 0 && ::poll(&source, 1, static_cast<int>(left)) > 0;
}

// Empty unless the whole head of a request comes in time.
std::string first_line_of_request(const FileHandle& socket) {
  const auto deadline = Clock::now() + 2s;
  std::string head;
  while (head.find("\r\n\r\n") == std::string::npos) {
    std::array<char, 4096> bytes{};
    if (head.size() > 4 * bytes.size() || !is_ready(socket, POLLIN, deadline)) return {};
    const ssize_t count = ::read(socket.get(), bytes.data(), bytes.size());
    if (count <= 0) return {};
    head.append(bytes.data(), count);
  }
  return head.substr(0, head.find('\r'));
}

void respond(const FileHandle& socket, std::string_view status, const std::string& body) {
  const std::string response = fmt::format(
      "HTTP/1.1 {}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
      "Content-Length: {}\r\nConnection: close\r\n\r\n{}",
      status, body.size(), body);
  const auto deadline = Clock::now() + 2s;
  for (std::string_view rest = response; !rest.empty() && is_ready(socket, POLLOUT, deadline);) {
    const ssize_t count = ::send(socket.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count <= 0) return;
    rest.remove_prefix(count);
  }
}

}  // namespace

Listener::Handler metrics_page(Daemon& daemon, const Access& access) {
  return [&daemon, &access, start = std::time(nullptr)](int descriptor, const std::stop_token&) {
    const FileHandle socket(descriptor);
    const std::string request = first_line_of_request(socket);
    if (request.empty()) return;
    if (!request.starts_with("GET /metrics ") && !request.starts_with("GET /metrics?")) {
      return respond(socket, "404 Not Found", "There is only GET /metrics.\n");
    }
    Page page;
    add_status(page, daemon);
    page.add(MetricType::Gauge, "chiaro_step_seconds", "The age of the renderer's current step.",
             daemon.watchdog.step_seconds());
    if (const std::time_t expiry = access.certificate_expiry(); expiry != 0) {
      page.add(MetricType::Gauge, "chiaro_certificate_expiry_time_seconds", "Since the Unix epoch.",
               static_cast<double>(expiry));
    }
    add_process(page, start);
    respond(socket, "200 OK", page.text());
  };
}

}  // namespace chiaro::service
