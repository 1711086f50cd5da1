#pragma once

#include <condition_variable>
#include <list>
#include <set>
#include <thread>

#include "server/render/renderer.h"

namespace chiaro::gl {
class Context;
class BinaryCache;
}  // namespace chiaro::gl

namespace chiaro::render {

// Compiles a job's shaders in a second context, so that the first goes on drawing meanwhile.
// Drivers leave much of the work until a program's first draw, so it makes a warm-up draw.
//
// It only saves time: what it misses or fails at, the job itself compiles or reports. Safe to call
// from any thread.
class Precompiler {
 public:
  // Make it on the context's thread.
  Precompiler(gl::Context& context, gl::BinaryCache& binaries);

  // Whether `compile` would have nothing to do.
  bool is_ready(const frame::PassList& passes) const;
  // Waits until the job is ready, or until it is told to stop.
  void compile(const frame::PassList& passes, const std::stop_token& stop);
  // For a job that compiles for itself.
  void count_as_ready(const frame::PassList& passes);

 private:
  struct Task {
    std::shared_ptr<const frame::PassList> warm_up;
    std::set<uint64_t> pipelines;
    bool done = false;
  };

  void serve(const std::stop_token& stop);
  bool knows(const std::set<uint64_t>& pipelines) const;
  void learn(const std::set<uint64_t>& pipelines);

  gl::Context& context_;
  gl::BinaryCache& binaries_;
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  bool usable_;
  std::set<uint64_t> known_;
  std::list<std::shared_ptr<Task>> tasks_;
  // Started by the first task, since most private daemons never have one.
  std::jthread thread_;
};

}  // namespace chiaro::render
