#pragma once

#include <string>

#include "proto/base/error.h"
#include "proto/base/text.h"
#include "server/service/access/tokens.h"

namespace chiaro::service {

// Who made a call.
struct Caller {
  Grant grant;
  // Says whose history an edit joins, and whose share a job counts against.
  std::string user_id;
  // What others see in subscriptions, job lists and the log.
  std::string user_name;
  std::string peer;
  // The user and the connection together; see `client_id`.
  std::string client;
  std::string request_id;
  // An operator may, and so may everyone on a daemon that has no operator.
  bool may_destroy = false;

  void check_can_write() const {
    if (grant.read_only) fail(Code::denied, "this token is read-only");
  }

  // For deleting for good and trimming history, which nothing can take back.
  void check_can_destroy() const {
    if (!may_destroy) fail(Code::denied, "only an operator's token can remove work for good");
  }

  // The answer is the same whether the scene exists or not.
  void check_can_reach(const std::string& scene) const {
    if (grant.reaches(scene)) return;
    fail(Code::denied, "this token is limited to the scenes {}, and cannot use {}",
         joined(grant.scene_patterns), in_quotes(one_line(scene)));
  }
};

// Neither part holds a line break.
inline std::string client_id(const std::string& user_id, const std::string& peer) {
  return user_id + "\n" + peer;
}
inline std::string user_id_of(const std::string& client) {
  return client.substr(0, client.find('\n'));
}

}  // namespace chiaro::service
