// The mouse and the keyboard. Events wait in a queue and reach ImGui one change at a time, so that
// no click or key is lost however long a frame takes.
#pragma once

#include <imgui.h>

#include <vector>

struct GLFWwindow;

namespace chiaro::viewer::ui {

void listen_to(GLFWwindow* window);

// Before each frame. `scale` is the window's units for one of ImGui's.
void feed_input(float scale);
bool has_queued_input();

// Every place that the mouse has passed since the frame before.
const std::vector<ImVec2>& mouse_trail();

// A GLFW key was pressed with just these GLFW modifiers, and no text is being typed.
bool shortcut(int key, int modifiers = 0);

}  // namespace chiaro::viewer::ui
