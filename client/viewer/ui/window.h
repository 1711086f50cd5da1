#pragma once

#include <imgui.h>

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

struct GLFWwindow;
struct GLFWcursor;

namespace chiaro::viewer::ui {

// The one window, with ImGui in it. Coordinates are the same at every display scale.
class Window {
 public:
  // Throws if there is no display.
  Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  // Waits for a reason to draw, and begins a frame.
  void begin_frame();
  void end_frame();

  void set_title(const std::string& title);
  void hide();

  // What the user chose on top of the display's own scale.
  float zoom = 1;
  std::function<void()> on_close;
  std::function<void(const std::vector<std::string>& files)> on_drop;

 private:
  void present();

  GLFWwindow* window_ = nullptr;
  std::array<GLFWcursor*, ImGuiMouseCursor_COUNT> cursors_{};
  ImGuiMouseCursor cursor_ = ImGuiMouseCursor_Arrow;
  std::string title_;
  float scale_ = 1;
  double last_frame_ = 0;
  size_t shown_ = 0;
};

// An image on the GPU: 8-bit RGBA with straight alpha, top row first.
class Texture {
 public:
  Texture() = default;
  Texture(const Texture&) = delete;
  Texture& operator=(const Texture&) = delete;
  ~Texture();

  void load(int width, int height, std::span<const uint8_t> pixels);
  explicit operator bool() const { return name_ != 0; }
  ImTextureID id() const { return reinterpret_cast<ImTextureID>(uintptr_t{name_}); }

 private:
  unsigned name_ = 0;
};

}  // namespace chiaro::viewer::ui
