// 1 at a silhouette, crease or border, falling to 0 a thickness away.
#include "server/shading/filters/edge_field.h"
#include "server/shading/kinds.h"

namespace chiaro::shading {
namespace {

SignalCode compile_edge(LayerScope& scope, const pb::Signal& signal) {
  ShaderBuilder& shader = scope.shader;
  shader.include("signals/edge");
  shader.reads(EdgeField::channels);
  const std::string field =
      shader.filter("usampler2D", [at = shader.ref(signal.edge())](Binder& binder) {
        const pb::Signal::Edge& edge = binder.live[at];
        return EdgeField(edge.breaks(), edge.thickness(), binder.canvas);
      });
  return {fmt::format("edge_signal({}, s, {})", field,
                      scope.value(signal.edge(), pb::Signal::Edge::kThicknessFieldNumber))};
}

}  // namespace

extern const SignalKind edge_signal{.compile = compile_edge};

}  // namespace chiaro::shading
