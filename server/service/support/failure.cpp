#include "server/service/support/failure.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "server/service/support/log.h"
#include "server/service/support/metrics.h"

namespace chiaro::service {
namespace {

bool is_our_fault(Code code) { return code == Code::internal || code == Code::unavailable; }

spdlog::level::level_enum level_of(Code code) {
  if (is_our_fault(code)) return spdlog::level::err;
  return code == Code::exhausted || code == Code::timed_out ? spdlog::level::warn
                                                            : spdlog::level::info;
}

}  // namespace

const char* name_of(Code code) {
  switch (code) {
    case Code::cancelled: return "CANCELLED";
    case Code::invalid: return "INVALID_ARGUMENT";
    case Code::timed_out: return "DEADLINE_EXCEEDED";
    case Code::not_found: return "NOT_FOUND";
    case Code::exists: return "ALREADY_EXISTS";
    case Code::denied: return "PERMISSION_DENIED";
    case Code::exhausted: return "RESOURCE_EXHAUSTED";
    case Code::precondition: return "FAILED_PRECONDITION";
    case Code::conflict: return "ABORTED";
    case Code::internal: return "INTERNAL";
    case Code::unavailable: return "UNAVAILABLE";
    case Code::unauthenticated: return "UNAUTHENTICATED";
    default: return code == unimplemented ? "UNIMPLEMENTED" : "UNKNOWN";
  }
}

Error reported(const Error& error) {
  metrics::count_error(name_of(error.code()));
  const LogScope scope(LogFields{{"code", name_of(error.code())}});
  spdlog::log(level_of(error.code()), "{}", error.what());
  const LogFields& fields = LogScope::fields();
  const auto id = std::ranges::find(fields, request_id_field, &LogFields::value_type::first);
  if (!is_our_fault(error.code()) || id == fields.end()) return error;
  return {error.code(), fmt::format("{} (request {})", error.reason().substr(0, 1100), id->second),
          error.path()};
}

}  // namespace chiaro::service
