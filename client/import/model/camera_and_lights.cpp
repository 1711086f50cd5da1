#include "client/import/model/camera_and_lights.h"

#include <algorithm>

#include "client/import/model/node_motion.h"
#include "client/import/model/transform.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/color.h"
#include "proto/schema/path.h"

namespace chiaro::importer {
namespace {

constexpr size_t most_lights = 1024;

struct Pose {
  double time = 0;
  glm::dvec3 position{0};
  glm::dquat rotation{1, 0, 0, 0};

  // Adding zero keeps "-0" out of scene files.
  glm::dvec3 backward() const { return rotation * glm::dvec3(0, 0, 1) + 0.0; }
  glm::dvec3 forward() const { return 0.0 - backward(); }
};

// Samples a mount's pose densely enough that linear interpolation stays on its path.
class PoseBaker {
 public:
  PoseBaker(const pb::Model& model, const Mount& mount)
      : motion_(model, mount.node), offset_(mount.offset) {}

  Pose pose_at(double time) const {
    const glm::dmat4 world = motion_.world_at(time) * offset_;
    Pose pose{time, world[3]};
    // Scale, mirroring and shear do not reach a camera or a light.
    const glm::dvec3 right = glm::cross(glm::dvec3(world[1]), glm::dvec3(world[2]));
    if (glm::length(right) == 0) return pose;
    const glm::dvec3 x = glm::normalize(right);
    const glm::dvec3 z = glm::normalize(glm::dvec3(world[2]));
    pose.rotation = glm::quat_cast(glm::dmat3(x, glm::cross(z, x), z));
    return pose;
  }

  std::vector<Pose> bake() const {
    std::vector<Pose> poses;
    for (const double time : motion_.key_times()) {
      const Pose pose = pose_at(time);
      if (!poses.empty()) add_approach(pose, poses);
      poses.push_back(pose);
    }
    return poses;
  }

 private:
  static constexpr double tolerance = 5e-4;

  static bool is_near(const Pose& a, const Pose& b, double length) {
    const double angle = 2 * std::acos(std::min(std::abs(glm::dot(a.rotation, b.rotation)), 1.0));
    return angle <= tolerance && glm::distance(a.position, b.position) <= tolerance * length;
  }

  static double length_of(const Pose& a, const Pose& b) {
    return std::max(glm::length(a.position), glm::length(b.position));
  }

  // Adds the samples before `to`. A step becomes a short ramp that ends early, so that a frame at
  // the key's time is past it even though that time was rounded to a float.
  void add_approach(const Pose& to, std::vector<Pose>& poses) const {
    const Pose from = poses.back();
    const double ramp = std::min(1e-4, (to.time - from.time) / 4);
    if (is_near(pose_at(to.time - ramp / 1024), to, length_of(from, to))) {
      return add_between(from, to, 0, poses);
    }
    const Pose before = pose_at(to.time - 2 * ramp);
    add_between(from, before, 0, poses);
    poses.push_back(before);
    poses.push_back({to.time - ramp, to.position, to.rotation});
  }

  void add_between(const Pose& from, const Pose& to, int depth, std::vector<Pose>& poses) const {
    const auto follows = [&](double t) {
      const Pose actual = pose_at(glm::mix(from.time, to.time, t));
      const Pose blended{0, glm::mix(from.position, to.position, t),
                         glm::slerp(from.rotation, to.rotation, t)};
      // Lights blend their directions along a chord, which is near the arc only for small turns.
      return is_near(actual, blended, length_of(from, to)) &&
             glm::dot(from.backward(), to.backward()) > 0.97;
    };
    constexpr int deepest = 7;
    if (depth == deepest || (follows(0.25) && follows(0.5) && follows(0.75))) return;
    const Pose middle = pose_at((from.time + to.time) / 2);
    add_between(from, middle, depth + 1, poses);
    poses.push_back(middle);
    add_between(middle, to, depth + 1, poses);
  }

  NodeMotion motion_;
  glm::dmat4 offset_;
};

// Blender exports an animation for each object unless it is told not to.
void warn_of_later_motion(Builder& builder, uint32_t node) {
  const pb::Model& model = builder.model();
  if (NodeMotion(model, node).moves()) return;
  for (int i = 1; i < model.animations_size(); ++i) {
    if (!NodeMotion(model, node, i).moves()) continue;
    return builder.warn(
        fmt::format("not played: the motion of {} in {}; export the shot as one animation",
                    in_quotes(builder.node(node).name()), in_quotes(model.animations(i).name())));
  }
}

// Sets one vector of a camera or light from its pose, with a track if that changes.
class PoseWriter {
 public:
  PoseWriter(Builder& builder, const Mount& mount, std::string path)
      : scene_(builder.scene()), path_(std::move(path)) {
    const PoseBaker baker(builder.model(), mount);
    start_ = baker.pose_at(0);
    poses_ = baker.bake();
    warn_of_later_motion(builder, mount.node);
  }

  template <typename Measure>
  void write(std::string_view field, google::protobuf::RepeatedField<double>* plain,
             Measure measure) {
    const auto first = std::invoke(measure, start_);
    set_numbers(plain, first);
    if (std::ranges::all_of(poses_, [&](const Pose& pose) {
          return glm::distance(std::invoke(measure, pose), first) <= 1e-7 * glm::length(first);
        })) {
      return;
    }
    pb::Track& track = *scene_.add_tracks();
    track.set_target(fmt::format("{}.{}", path_, field));
    for (const Pose& pose : poses_) {
      pb::Track::Key& key = *track.add_keys();
      key.set_time(pose.time);
      set_numbers(key.mutable_value()->mutable_numbers(), std::invoke(measure, pose));
    }
  }

 private:
  pb::Scene& scene_;
  std::string path_;
  Pose start_;
  std::vector<Pose> poses_;
};

void add_camera(const MountedCamera& mounted, Builder& builder) {
  const pb::Camera& lens = mounted.lens;
  const bool is_usable = lens.has_ortho_height() ? lens.ortho_height() >= 1 / limits::magnitude &&
                                                       lens.ortho_height() <= limits::magnitude
                                                 : lens.fov() >= 0.01 && lens.fov() <= 179;
  if (!is_usable) return builder.warn("the camera is left out: its field of view is out of range");
  pb::Camera& camera = *builder.scene().mutable_camera() = lens;
  PoseWriter writer(builder, mounted.mount, "camera");
  writer.write("position", camera.mutable_position(), &Pose::position);
  writer.write("rotation", camera.mutable_rotation(),
               [](const Pose& pose) { return xyzw(pose.rotation) + 0.0; });
}

double peak_of(const glm::dvec3& color) { return std::max({color.r, color.g, color.b}); }
double power_of(const MountedLight& light) {
  return std::max(light.intensity, 0.0) * std::max(peak_of(light.color), 0.0);
}

void add_light(const MountedLight& mounted, const std::string& name, double brightest,
               Builder& builder) {
  pb::Light& light = *builder.scene().add_lights();
  light.set_name(name);
  if (peak_of(mounted.color) > 0) {
    const glm::dvec3 hue = glm::max(mounted.color / peak_of(mounted.color), 0.0);
    *light.mutable_color() = make_color({hue.r, hue.g, hue.b, 1}, ColorSpace::linear);
  }
  light.set_intensity(brightest > 0 ? power_of(mounted) / brightest : 1);
  PoseWriter writer(builder, mounted.mount, "lights." + path_name(name));
  if (mounted.is_directional) {
    return writer.write("direction", light.mutable_direction(), &Pose::backward);
  }
  writer.write("position", light.mutable_position(), &Pose::position);
  if (mounted.range > 0 && mounted.range <= limits::magnitude) light.set_range(mounted.range);
  if (mounted.outer_angle <= 0) return;
  writer.write("aim", light.mutable_aim(), &Pose::forward);
  light.mutable_spot()->set_angle(std::min(glm::degrees(mounted.outer_angle), 180.0));
  light.mutable_spot()->set_softness(
      std::clamp(1 - mounted.inner_angle / mounted.outer_angle, 0.0, 1.0));
}

}  // namespace

void add_camera_and_lights(const CameraAndLights& mounts, Builder& builder) {
  if (mounts.camera) add_camera(*mounts.camera, builder);
  if (mounts.lights.empty()) return;
  if (mounts.lights.size() > most_lights) {
    builder.warn(fmt::format("only the first {} lights are kept", most_lights));
  }
  const auto lights = std::span(mounts.lights).first(std::min(mounts.lights.size(), most_lights));
  const double brightest = power_of(std::ranges::max(lights, {}, power_of));
  UniqueNames names;
  // Styles use this name for a light at the eye.
  names.take("camera", "");
  for (const MountedLight& light : lights) {
    add_light(light, names.take(light.name, builder.node(light.mount.node).name()), brightest,
              builder);
  }
  pb::Role& role = *builder.scene().add_roles();
  role.set_name("key");
  role.set_light(builder.scene().lights(0).name());
}

}  // namespace chiaro::importer
