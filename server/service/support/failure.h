#pragma once

#include "proto/base/error.h"

namespace chiaro::service {

inline constexpr Code unimplemented{12};

// As gRPC spells it.
const char* name_of(Code code);

// Logs and counts an error on its way to a client. One that is the daemon's own fault gains the
// request id under which the log has it.
Error reported(const Error& error);

// Within a `catch` block: what was thrown, as something to tell the user.
inline Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {Code::exhausted, "the daemon is out of memory"};
  } catch (const std::exception& error) {
    return {Code::internal, error.what()};
  }
}

[[noreturn]] inline void fail_as_cancelled() { fail(Code::cancelled, "the call was cancelled"); }

}  // namespace chiaro::service
