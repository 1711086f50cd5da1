#include "proto/base/version.h"
#include "server/service/calls/methods.h"
#include "server/shapes/shapes.h"
#include "server/styles/builtin.h"

namespace chiaro::service {

void get_status(Daemon& daemon, Call& call) {
  call.request<pb::GetStatusRequest>();
  const render::RendererInfo& info = daemon.scheduler.renderer().info();
  pb::GetStatusResponse response;
  response.set_version(version());
  response.set_renderer(info.renderer);
  response.set_gl_version(info.gl_version);
  response.set_software(info.software);
  const Grant& grant = call.caller.grant;
  response.set_read_only(grant.read_only);
  response.set_user(call.caller.user_name);
  response.set_is_operator(grant.is_operator);
  response.mutable_scene_patterns()->Add(grant.scene_patterns.begin(), grant.scene_patterns.end());
  const auto add = [](const Figures& figures, auto& list) {
    for (const auto& [name, value] : figures) {
      auto& figure = *list.Add();
      figure.set_name(name);
      figure.set_value(value);
    }
  };
  add(limits_of(daemon.options), *response.mutable_limits());
  add(counters_of(daemon), *response.mutable_counters());
  call.respond(response);
}

void list_styles(Daemon& /*daemon*/, Call& call) {
  call.request<pb::ListStylesRequest>();
  pb::ListStylesResponse response;
  for (const styles::BuiltInStyle& builtin : styles::builtin_styles()) {
    auto& entry = *response.add_styles();
    *entry.mutable_style() = builtin.style;
    entry.set_source(std::string(builtin.source));
  }
  for (const std::string& name : styles::builtin_image_names()) response.add_images(name);
  for (const std::string& name : shapes::builtin_shape_names()) response.add_shapes(name);
  call.respond(response);
}

}  // namespace chiaro::service
