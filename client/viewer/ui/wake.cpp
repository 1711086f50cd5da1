#include "client/viewer/ui/wake.h"

#include <GLFW/glfw3.h>

#include <chrono>
#include <cmath>
#include <mutex>
#include <utility>
#include <vector>

namespace chiaro::viewer::ui {
namespace {

std::mutex mutex;
std::vector<Task> posted;
double deadline = 0;

}  // namespace

void post(Task task) {
  const std::scoped_lock lock(mutex);
  posted.push_back(std::move(task));
  glfwPostEmptyEvent();
}

void run_posted() {
  std::unique_lock lock(mutex);
  const std::vector<Task> tasks = std::exchange(posted, {});
  lock.unlock();
  for (const Task& task : tasks) task();
  if (!tasks.empty()) wake_after(0);
}

void wake_after(double seconds) { deadline = std::min(deadline, now() + seconds); }

void sleep_until_woken() {
  const double left = std::exchange(deadline, INFINITY) - now();
  if (left <= 0) {
    glfwPollEvents();
  } else if (std::isinf(left)) {
    glfwWaitEvents();
  } else {
    glfwWaitEventsTimeout(left);
  }
}

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace chiaro::viewer::ui
