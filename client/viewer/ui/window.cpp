#include "client/viewer/ui/window.h"

#include <GLFW/glfw3.h>
#include <backends/imgui_impl_opengl3.h>
#include <epoxy/gl.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "client/lib/endpoint.h"
#include "client/viewer/ui/fonts.h"
#include "client/viewer/ui/input.h"
#include "client/viewer/ui/probe.h"
#include "client/viewer/ui/theme.h"
#include "client/viewer/ui/wake.h"
#include "proto/base/error.h"
#include "proto/base/text.h"

namespace chiaro::viewer::ui {
namespace {

// The screen needs drawing even if the frame's shapes are the same as before.
bool damaged = true;

std::string last_glfw_error() {
  const char* text = nullptr;
  glfwGetError(&text);
  return text != nullptr ? text : "unknown cause";
}

float display_scale(GLFWwindow* window) {
  static const auto chosen = parse_number(environment_variable("CHIARO_VIEW_SCALE"));
  float scale = 1;
  glfwGetWindowContentScale(window, &scale, nullptr);
  return std::clamp(static_cast<float>(chosen.value_or(scale)), 0.5F, 4.0F);
}

void fit_to_screen(GLFWwindow* window) {
  const float scale = display_scale(window);
  int left = 0, top = 0, width = 1280, height = 720;
  if (GLFWmonitor* monitor = glfwGetPrimaryMonitor()) {
    glfwGetMonitorWorkarea(monitor, &left, &top, &width, &height);
  }
  const auto within = [&](int wanted, int room) {
    return std::min(static_cast<int>(wanted * scale), room);
  };
  glfwSetWindowSizeLimits(window, within(1000, width), within(600, height), GLFW_DONT_CARE,
                          GLFW_DONT_CARE);
  glfwSetWindowSize(window, within(1600, width), within(960, height));
  glfwSetWindowPos(window, left + (width - within(1600, width)) / 2,
                   top + (height - within(960, height)) / 2);
}

size_t fingerprint(const ImDrawData& data) {
  size_t sum = 0;
  const auto add = [&](const auto& list) {
    const std::string_view bytes(reinterpret_cast<const char*>(list.Data), list.size_in_bytes());
    sum = sum * 31 + std::hash<std::string_view>()(bytes);
  };
  for (const ImDrawList* list : std::span(data.CmdLists, data.CmdListsCount)) {
    add(list->VtxBuffer);
    add(list->CmdBuffer);
  }
  return sum;
}

Window& owner(GLFWwindow* window) {
  return *static_cast<Window*>(glfwGetWindowUserPointer(window));
}

}  // namespace

Window::Window() {
  if (glfwInit() == GLFW_FALSE) {
    fail(Code::precondition, "the viewer needs a display ({}); `chiaro render` needs none",
         last_glfw_error());
  }
  glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 2);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  for (const int unused : {GLFW_ALPHA_BITS, GLFW_DEPTH_BITS, GLFW_STENCIL_BITS}) {
    glfwWindowHint(unused, 0);
  }
  glfwWindowHintString(GLFW_X11_CLASS_NAME, "Chiaro");
  glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "chiaro-view");
  window_ = glfwCreateWindow(1280, 720, "Chiaro", nullptr, nullptr);
  if (window_ == nullptr) {
    fail(Code::precondition, "cannot open a window with OpenGL 3.2 ({})", last_glfw_error());
  }
  fit_to_screen(window_);
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(1);

  ImGui::CreateContext();
  apply_theme();
  ImGui_ImplOpenGL3_Init("#version 150");
  ImGui_ImplOpenGL3_NewFrame();
  listen_to(window_);
  cursors_[ImGuiMouseCursor_TextInput] = glfwCreateStandardCursor(GLFW_IBEAM_CURSOR);
  cursors_[ImGuiMouseCursor_ResizeEW] = glfwCreateStandardCursor(GLFW_HRESIZE_CURSOR);
  cursors_[ImGuiMouseCursor_ResizeNS] = glfwCreateStandardCursor(GLFW_VRESIZE_CURSOR);
  cursors_[ImGuiMouseCursor_ResizeAll] = glfwCreateStandardCursor(GLFW_CROSSHAIR_CURSOR);
  cursors_[ImGuiMouseCursor_Hand] = glfwCreateStandardCursor(GLFW_HAND_CURSOR);

  glfwSetWindowUserPointer(window_, this);
  glfwSetWindowRefreshCallback(window_, [](GLFWwindow*) { damaged = true; });
  glfwSetWindowCloseCallback(window_, [](GLFWwindow* window) { post(owner(window).on_close); });
  glfwSetDropCallback(window_, [](GLFWwindow* window, int count, const char** paths) {
    post([window, files = std::vector<std::string>(paths, paths + count)] {
      owner(window).on_drop(files);
    });
  });
  glfwShowWindow(window_);
}

void Window::begin_frame() {
  sleep_until_woken();
  run_posted();
  int width = 0, height = 0;
  glfwGetFramebufferSize(window_, &width, &height);
  // A window that is too small for the layout, as a tiling desktop may make it, shrinks it all.
  const float fitting = std::floor(std::min(width / 960.0F, height / 540.0F) * 8) / 8;
  scale_ = std::max(std::min(display_scale(window_) * zoom, fitting), 0.25F);
  if (update_fonts(scale_)) {
    ImGui_ImplOpenGL3_DestroyFontsTexture();
    ImGui_ImplOpenGL3_CreateFontsTexture();
    damaged = true;
  }
  ImGuiIO& io = ImGui::GetIO();
  io.DisplaySize = {std::max(width / scale_, 960.0F), std::max(height / scale_, 540.0F)};
  io.DisplayFramebufferScale = {scale_, scale_};
  const double time = now();
  io.DeltaTime = static_cast<float>(std::clamp(time - std::exchange(last_frame_, time), 1e-5, 1.0));
  feed_input(scale_);
  ImGui::NewFrame();
}

void Window::end_frame() {
  ImGui::Render();
  if (std::exchange(cursor_, ImGui::GetMouseCursor()) != ImGui::GetMouseCursor()) {
    glfwSetCursor(window_, cursors_.at(std::max(cursor_, 0)));
  }
  // Frames that only pass queued events on need not be seen.
  if (has_queued_input()) return write_probe(false), wake_after(0);
  const size_t shapes = fingerprint(*ImGui::GetDrawData());
  if (std::exchange(shown_, shapes) == shapes && !damaged) return write_probe(true);
  present();
  write_probe(false);
  // Draw again, so that layout which depends on the previous frame converges.
  wake_after(0);
}

void Window::present() {
  damaged = false;
  const ImVec4 ground = ImGui::ColorConvertU32ToFloat4(color::ground);
  glClearColor(ground.x, ground.y, ground.z, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
  glfwSwapBuffers(window_);
}

void Window::set_title(const std::string& title) {
  if (std::exchange(title_, title) != title) glfwSetWindowTitle(window_, title.c_str());
}

void Window::hide() { glfwHideWindow(window_); }

Texture::~Texture() { glDeleteTextures(1, &name_); }

void Texture::load(int width, int height, std::span<const uint8_t> pixels) {
  if (name_ == 0) glGenTextures(1, &name_);
  glBindTexture(GL_TEXTURE_2D, name_);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
               pixels.data());
  damaged = true;
}

}  // namespace chiaro::viewer::ui
