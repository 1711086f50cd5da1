// The window sleeps until something here, or the user, wakes it.
#pragma once

#include <functional>

namespace chiaro::viewer::ui {

using Task = std::function<void()>;

// Runs the task on the window's thread before the next frame. From any thread.
void post(Task task);
void run_posted();

// Asks for another frame, no later than this.
void wake_after(double seconds);
// Returns when there is a reason to draw.
void sleep_until_woken();

// Seconds on a steady clock. From any thread.
double now();

}  // namespace chiaro::viewer::ui
