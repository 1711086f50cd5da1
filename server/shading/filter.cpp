#include "server/shading/filter.h"

#include "proto/base/error.h"

namespace chiaro::shading {
namespace {

// Each takes a whole picture's memory, and a part's line bits must fit a float.
constexpr size_t max_filters = 24;

}  // namespace

frame::TargetId FilterPass::cleared_target(const frame::TargetSpec& spec,
                                           const frame::Step::Clear& clear) {
  const frame::TargetId cleared = target(spec);
  pass_.steps.push_back({.colors = {cleared}, .clear = clear});
  return cleared;
}

frame::TargetId FilterPass::mask(std::string_view shader, int x_bits) {
  const frame::TargetId stencil = target({.format = frame::Format::stencil, .x_bits = x_bits});
  draw({.shader = shader, .mask = stencil});
  frame::Step& step = pass_.steps.back();
  step.clear = {.depth = true, .whole_target = true};
  frame::ScreenDraw& marking = std::get<frame::ScreenDraws>(step.work).front();
  marking.stencil = frame::ScreenDraw::Stencil::write;
  marking.stencil_value = 1;
  return stencil;
}

void FilterPass::draw(const Draw& draw) {
  using Access = frame::TargetUse::Access;
  using Stencil = frame::ScreenDraw::Stencil;
  frame::Step step{.depth = draw.mask, .inputs = inputs_of(gbuffer)};
  if (draw.into != frame::no_target) step.colors = {draw.into};
  if (draw.input != frame::no_target) {
    step.inputs.push_back(
        {frame::image_unit::filter_input, frame::TargetUse{draw.input, Access::load}});
  }
  if (draw.marks != frame::no_target) {
    step.inputs.push_back(
        {frame::image_unit::cell_marks, frame::TargetUse{draw.marks, Access::store}});
  }
  step.work = frame::ScreenDraws{
      {.program = frame::screen_program(draw.defines + frame::include_line(draw.shader),
                                        draw.cells.marks != frame::no_target),
       .values = values_,
       .region = pass_.region,
       .stencil = draw.mask != frame::no_target ? Stencil::not_equal : Stencil::ignore,
       .cells = draw.cells}};
  pass_.steps.push_back(std::move(step));
}

frame::TargetId FilterPass::draw_new(frame::Format format, Draw draw) {
  const int x_bits = draw.mask != frame::no_target ? list_.targets[draw.mask].x_bits : 0;
  draw.into = target({.format = format, .x_bits = x_bits});
  this->draw(draw);
  return draw.into;
}

size_t FilterSet::add_new(std::shared_ptr<Filter> filter) {
  if (filters_.size() == max_filters) {
    fail(Code::exhausted, "it needs more than the limit of {} different passes in a scene",
         max_filters);
  }
  filters_.push_back(std::move(filter));
  return filters_.size() - 1;
}

}  // namespace chiaro::shading
