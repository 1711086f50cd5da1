#include "client/viewer/ui/input.h"

#include <GLFW/glfw3.h>

#include <array>
#include <cfloat>
#include <deque>

#include "client/viewer/ui/wake.h"

namespace chiaro::viewer::ui {
namespace {

struct Event {
  enum class Kind { move, leave, button, wheel, key, letter };
  Kind kind;
  int code = 0;
  bool down = false;
  ImVec2 amount;
};
using Kind = Event::Kind;

std::deque<Event> events;
std::vector<ImVec2> trail;

// GLFW names keys by their place on a US keyboard, and shortcuts go by the letter on the key.
int as_labelled(int key, int scancode) {
  const char* name = glfwGetKeyName(key, scancode);
  const bool is_letter = name != nullptr && name[0] >= 'a' && name[0] <= 'z' && name[1] == '\0';
  return is_letter ? GLFW_KEY_A + (name[0] - 'a') : key;
}

void map_keys(ImGuiIO& io) {
  constexpr std::array<std::array<int, 2>, 21> keys{{
      {ImGuiKey_Tab, GLFW_KEY_TAB},
      {ImGuiKey_LeftArrow, GLFW_KEY_LEFT},
      {ImGuiKey_RightArrow, GLFW_KEY_RIGHT},
      {ImGuiKey_UpArrow, GLFW_KEY_UP},
      {ImGuiKey_DownArrow, GLFW_KEY_DOWN},
      {ImGuiKey_PageUp, GLFW_KEY_PAGE_UP},
      {ImGuiKey_PageDown, GLFW_KEY_PAGE_DOWN},
      {ImGuiKey_Home, GLFW_KEY_HOME},
      {ImGuiKey_End, GLFW_KEY_END},
      {ImGuiKey_Delete, GLFW_KEY_DELETE},
      {ImGuiKey_Backspace, GLFW_KEY_BACKSPACE},
      {ImGuiKey_Space, GLFW_KEY_SPACE},
      {ImGuiKey_Enter, GLFW_KEY_ENTER},
      {ImGuiKey_Escape, GLFW_KEY_ESCAPE},
      {ImGuiKey_KeyPadEnter, GLFW_KEY_KP_ENTER},
      {ImGuiKey_A, GLFW_KEY_A},
      {ImGuiKey_C, GLFW_KEY_C},
      {ImGuiKey_V, GLFW_KEY_V},
      {ImGuiKey_X, GLFW_KEY_X},
      {ImGuiKey_Y, GLFW_KEY_Y},
      {ImGuiKey_Z, GLFW_KEY_Z},
  }};
  for (const auto& [ours, theirs] : keys) io.KeyMap[ours] = theirs;
}

ImVec2 point(double x, double y) { return {static_cast<float>(x), static_cast<float>(y)}; }

}  // namespace

void listen_to(GLFWwindow* window) {
  ImGuiIO& io = ImGui::GetIO();
  map_keys(io);
  // A held key would repeat between a press and its release in the queue, so the system repeats.
  io.KeyRepeatDelay = FLT_MAX;
  io.SetClipboardTextFn = [](void*, const char* text) { glfwSetClipboardString(nullptr, text); };
  io.GetClipboardTextFn = [](void*) { return glfwGetClipboardString(nullptr); };
  glfwSetCursorPosCallback(window, [](GLFWwindow*, double x, double y) {
    events.push_back({.kind = Kind::move, .amount = point(x, y)});
  });
  glfwSetCursorEnterCallback(window, [](GLFWwindow*, int entered) {
    if (entered == 0) events.push_back({.kind = Kind::leave});
  });
  glfwSetMouseButtonCallback(window, [](GLFWwindow*, int button, int action, int) {
    if (button < ImGuiMouseButton_COUNT) events.push_back({Kind::button, button, action != 0});
  });
  glfwSetScrollCallback(window, [](GLFWwindow*, double x, double y) {
    events.push_back({.kind = Kind::wheel, .amount = point(x, y)});
  });
  glfwSetKeyCallback(window, [](GLFWwindow*, int key, int scancode, int action, int) {
    if (key < 0) return;
    key = as_labelled(key, scancode);
    if (action == GLFW_REPEAT) {
      if (!events.empty() || key == GLFW_KEY_SPACE || key >= GLFW_KEY_LEFT_SHIFT) return;
      events.push_back({Kind::key, key, false});
    }
    events.push_back({Kind::key, key, action != GLFW_RELEASE});
  });
  glfwSetCharCallback(window, [](GLFWwindow*, unsigned letter) {
    events.push_back({Kind::letter, static_cast<int>(letter)});
  });
}

void feed_input(float scale) {
  ImGuiIO& io = ImGui::GetIO();
  trail.clear();
  // A frame takes a run of moves, of turns of the wheel or of letters, or else one change.
  for (const Kind run = events.empty() ? Kind::move : events.front().kind;
       !events.empty() && events.front().kind == run;) {
    const Event event = events.front();
    events.pop_front();
    wake_after(0);
    switch (event.kind) {
      case Kind::move:
        trail.push_back(io.MousePos = {event.amount.x / scale, event.amount.y / scale});
        break;
      case Kind::leave:
        if (!ImGui::IsAnyMouseDown()) io.MousePos = {-FLT_MAX, -FLT_MAX};
        break;
      case Kind::wheel:
        io.MouseWheelH += event.amount.x;
        io.MouseWheel += event.amount.y;
        break;
      case Kind::letter: io.AddInputCharacter(event.code); break;
      case Kind::button: io.MouseDown[event.code] = event.down; break;
      case Kind::key: io.KeysDown[event.code] = event.down; break;
    }
    if (run == Kind::button || run == Kind::key) break;
  }
  io.KeyCtrl = io.KeysDown[GLFW_KEY_LEFT_CONTROL] || io.KeysDown[GLFW_KEY_RIGHT_CONTROL];
  io.KeyShift = io.KeysDown[GLFW_KEY_LEFT_SHIFT] || io.KeysDown[GLFW_KEY_RIGHT_SHIFT];
  io.KeyAlt = io.KeysDown[GLFW_KEY_LEFT_ALT];
}

bool has_queued_input() { return !events.empty(); }

const std::vector<ImVec2>& mouse_trail() { return trail; }

bool shortcut(int key, int modifiers) {
  const ImGuiIO& io = ImGui::GetIO();
  const int held = (io.KeyCtrl ? GLFW_MOD_CONTROL : 0) | (io.KeyShift ? GLFW_MOD_SHIFT : 0) |
                   (io.KeyAlt ? GLFW_MOD_ALT : 0);
  return held == modifiers && ImGui::IsKeyPressed(key, false) && !ImGui::IsAnyItemActive() &&
         !io.WantTextInput && !ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup);
}

}  // namespace chiaro::viewer::ui
