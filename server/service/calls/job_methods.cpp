#include "server/service/calls/methods.h"

namespace chiaro::service {

void list_jobs(Daemon& daemon, Call& call) {
  call.request<pb::ListJobsRequest>();
  call.respond(daemon.jobs.list(call.caller));
}

void cancel_job(Daemon& daemon, Call& call) {
  daemon.jobs.cancel(call.request<pb::CancelJobRequest>().id(), call.caller);
  call.respond(pb::CancelJobResponse());
}

}  // namespace chiaro::service
