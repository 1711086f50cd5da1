#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>

#include "client/lib/connection.h"
#include "client/lib/process.h"
#include "client/lib/values.h"

namespace chiaro {

// A real daemon with the scene "shot": a ball that is one flat colour.
class DaemonFixture : public testing::Test {
 protected:
  static constexpr std::chrono::seconds patience{120};
  static constexpr const char* color_path = "styles.flat.layers.base.color";

  DaemonFixture() {
    start_daemon();
    pb::EditSceneRequest request;
    request.set_scene("shot");
    request.add_edits()->mutable_replace();
    *request.add_edits()->mutable_set() = assignment("styles.flat", "{layers: [{name: base}]}");
    *request.add_edits()->mutable_set() =
        assignment("objects.ball", "{model: 'builtin:sphere', style: flat}");
    connection.edit(request);
  }

  void start_daemon() {
    const auto build = std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path();
    daemon.emplace(build / "bin" / "chiarod",
                   std::vector<std::string>{"--listen", address, "--data", folder.path() / "data"});
    std::string line;
    daemon->read(line, ChildProcess::Clock::now() + patience);
    ASSERT_TRUE(line.starts_with("listening on")) << daemon->last_words();
  }

  static pb::Edit::Set assignment(const std::string& path, const std::string& yaml) {
    Assets assets;
    pb::Edit::Set set;
    set.set_path(path);
    *set.mutable_value() = parse_value(path, yaml, assets);
    return set;
  }

  uint64_t set(const std::string& path, const std::string& yaml) {
    pb::EditSceneRequest request;
    request.set_scene("shot");
    *request.add_edits()->mutable_set() = assignment(path, yaml);
    return connection.edit(request).revision();
  }

  // For handlers, which run on other threads.
  void record(const std::function<void()>& change) {
    const std::scoped_lock lock(mutex_);
    change();
    changed_.notify_all();
  }

  bool eventually(const std::function<bool()>& condition) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, patience, condition);
  }

  TemporaryFolder folder;
  std::string address = "unix:" + (folder.path() / "socket").string();
  std::optional<ChildProcess> daemon;
  Connection connection{{.address = address}};

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace chiaro
