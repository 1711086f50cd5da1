// Filters are the screen-space passes that a style asks for: a feature such as curvature, which
// styles read, or an effect on the finished linear image.
//
// A filter is a struct of its parameters with
//   int reach() const                           how far from a pixel it reads, in pixels
//   FilterResult declare(FilterPass&) const     its draws
// and, so that styles can share it, either `operator==` or
//   bool absorb(const Same& other)              true if it now serves `other` too
#pragma once

#include "server/frame/pass_list.h"

namespace chiaro::shading {

struct FilterResult {
  frame::TargetId target = frame::no_target;
  // If there are any, the target is empty outside them.
  frame::Cells cells;
};

// Collects the draws of one filter. Each of them can read the G-buffer.
class FilterPass {
 public:
  struct Draw {
    // A file under shaders/.
    std::string_view shader;
    std::string defines;
    frame::TargetId into = frame::no_target;
    // The shader reads it from image unit 1.
    frame::TargetId input = frame::no_target;
    // Only pixels whose stencil value is not 0 are drawn. That is the one way to skip work on
    // llvmpipe, which runs both sides of a branch and everything after a discard.
    frame::TargetId mask = frame::no_target;
    frame::Cells cells;
    // The shader stores into it through image unit 2.
    frame::TargetId marks = frame::no_target;
  };

  FilterPass(frame::PassList& list, frame::Pass& pass) : list_(list), pass_(pass) {}

  // Without targets for an effect that does not need it.
  frame::GBuffer gbuffer;
  // For an effect, the linear image so far: premultiplied, and over the whole tile.
  frame::TargetId image = frame::no_target;
  // Its place among the view's filters.
  size_t index = 0;

  // What the draws from here on read as `VALUE(i)`.
  void set_values(std::vector<glm::vec4> values) {
    values_ = frame::make_values(std::move(values));
  }
  frame::TargetId target(const frame::TargetSpec& spec) { return list_.add(spec); }
  frame::TargetId cleared_target(const frame::TargetSpec& spec, const frame::Step::Clear& clear);
  // A mask of the pixels that a shader does not discard.
  frame::TargetId mask(std::string_view shader, int x_bits = 0);
  // The mask of all surfaces.
  frame::TargetId surfaces() const { return gbuffer.depth; }
  void draw(const Draw& draw);
  // Draws into a new target of the mask's size.
  frame::TargetId draw_new(frame::Format format, Draw draw);

 private:
  frame::PassList& list_;
  frame::Pass& pass_;
  frame::Values values_;
};

// Any filter.
class Filter {
 public:
  virtual ~Filter() = default;
  virtual int reach() const = 0;
  virtual FilterResult declare(FilterPass& pass) const = 0;
};

template <typename Parameters>
struct FilterOf final : Filter {
  explicit FilterOf(Parameters given) : parameters(std::move(given)) {}
  int reach() const override { return parameters.reach(); }
  FilterResult declare(FilterPass& pass) const override { return parameters.declare(pass); }

  Parameters parameters;
};

// The different features that the styles in one view read.
class FilterSet {
 public:
  // Returns the index of the filter that serves it.
  template <typename Parameters>
  size_t add(const Parameters& wanted) {
    for (size_t i = 0; i < filters_.size(); ++i) {
      auto* known = dynamic_cast<FilterOf<Parameters>*>(filters_[i].get());
      if (known != nullptr && serves(known->parameters, wanted)) return i;
    }
    return add_new(std::make_shared<FilterOf<Parameters>>(wanted));
  }

  size_t size() const { return filters_.size(); }
  const Filter& operator[](size_t index) const { return *filters_[index]; }

 private:
  template <typename Parameters>
  static bool serves(Parameters& known, const Parameters& wanted) {
    if constexpr (requires { known.absorb(wanted); }) {
      return known.absorb(wanted);
    } else {
      return known == wanted;
    }
  }
  size_t add_new(std::shared_ptr<Filter> filter);

  std::vector<std::shared_ptr<Filter>> filters_;
};

}  // namespace chiaro::shading
