// The vertex colour, or a named number on each vertex.
#include "server/shading/colors.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_attribute(LayerScope& scope, const pb::Signal& signal) {
  ShaderBuilder& shader = scope.shader;
  const std::string& name = signal.attribute().name();
  if (name == "color") return {vertex_color(shader), true};
  shader.reads(frame::channel::attributes);
  return {fmt::format("texelFetch(attribute_buffer, s.pixel, 0)[{}]", shader.attribute_slot(name))};
}

}  // namespace

extern const SignalKind attribute_signal{.compile = compile_attribute};

}  // namespace chiaro::shading
