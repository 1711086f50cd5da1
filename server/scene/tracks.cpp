#include "server/scene/tracks.h"

#define GLM_ENABLE_EXPERIMENTAL
#include <glm/gtx/euler_angles.hpp>

#include "proto/base/ease.h"
#include "proto/base/limits.h"
#include "proto/schema/check.h"
#include "server/scene/transform.h"

namespace chiaro::scene {
namespace {

using Numbers = std::vector<double>;

pb::Track::Interpolation interpolation_after(const pb::Track& track, int key) {
  return track.keys(key).has_interpolation() ? track.keys(key).interpolation()
                                             : track.interpolation();
}

double cubic(double a, double b, double c, double d, double t) {
  const double s = 1 - t;
  return s * s * s * a + 3 * s * s * t * b + 3 * s * t * t * c + t * t * t * d;
}

// Two sets of angles give a rotation, and each does with any whole turns added. In degrees.
glm::dvec3 angles_near(const glm::dquat& turn, const glm::dvec3& expected) {
  glm::dvec3 found;
  glm::extractEulerAngleZYX(glm::mat4_cast(turn), found.z, found.y, found.x);
  found = glm::degrees(found);
  const auto nearest = [&](const glm::dvec3& angles) {
    return angles + 360.0 * glm::round((expected - angles) / 360.0);
  };
  const glm::dvec3 one = nearest(found);
  const glm::dvec3 other = nearest({found.x + 180, 180 - found.y, found.z + 180});
  return glm::distance(one, expected) <= glm::distance(other, expected) ? one : other;
}

// Blends the numbers of the two keys around a time.
class Segment {
 public:
  Segment(const pb::Track& track, const KeySpan& span)
      : track_(track),
        span_(span),
        space_(track.keys(0).value().color().linear() ? ColorSpace::linear : ColorSpace::srgb) {}

  ColorSpace space() const { return space_; }

  Numbers blended() const {
    Numbers result = numbers(span_.from);
    Numbers end = numbers(span_.to);
    // One key may give a uniform scale and the next a vector.
    const size_t size = std::max(result.size(), end.size());
    result.resize(size, result[0]);
    end.resize(size, end[0]);
    for (size_t i = 0; i < size; ++i) {
      result[i] = is_bezier()
                      ? bezier(result[i], end[i], i, slope(span_.from, i), slope(span_.to, i))
                      : std::lerp(result[i], end[i], span_.share);
    }
    return result;
  }

  Numbers slerped() const {
    const double share = is_bezier() ? bezier(0, 1, 0, 0, 0) : span_.share;
    const glm::dquat turn =
        glm::slerp(to_rotation(numbers(span_.from)), to_rotation(numbers(span_.to)), share);
    const Numbers from = numbers(span_.from);
    if (from.size() == 4) return {turn.x, turn.y, turn.z, turn.w};
    // Angles stay angles, for whoever reads or keys one of them.
    const glm::dvec3 start = geometry::to_vec3(from);
    const glm::dvec3 angles =
        angles_near(turn, glm::mix(start, geometry::to_vec3(numbers(span_.to), start), share));
    return {angles.x, angles.y, angles.z};
  }

 private:
  bool is_bezier() const {
    return interpolation_after(track_, span_.from) == pb::Track::INTERPOLATION_BEZIER;
  }

  double time(int key) const { return track_.keys(key).time(); }

  Numbers numbers(int key) const {
    const pb::Value& value = track_.keys(key).value();
    if (!value.has_color()) return {value.numbers().begin(), value.numbers().end()};
    const Rgba channels = channels_of(value.color(), space_);
    return {channels.begin(), channels.end()};
  }

  // The harmonic mean of the slopes on both sides, which never overshoots; flat at turns and ends.
  double slope(int key, size_t component) const {
    if (key == 0 || key + 1 == track_.keys_size()) return 0;
    const auto at = [&](int i) { return numbers(i)[std::min(component, numbers(i).size() - 1)]; };
    const double before = (at(key) - at(key - 1)) / (time(key) - time(key - 1));
    const double after = (at(key + 1) - at(key)) / (time(key + 1) - time(key));
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
  }

  // As a share of the segment's time, and an offset in value. A handle that reaches past the other
  // key is shortened, so that the curve has one value at each time.
  glm::dvec2 handle(const google::protobuf::RepeatedField<double>& given, size_t component,
                    double automatic_slope, double side) const {
    const double duration = time(span_.to) - time(span_.from);
    if (given.empty()) return side / 3 * glm::dvec2(1, automatic_slope * duration);
    const int place = std::min(static_cast<int>(component) + 1, given.size() - 1);
    const glm::dvec2 offset(given[0] / duration, given[place]);
    return offset / std::max(1.0, std::abs(offset.x));
  }

  double bezier(double from, double to, size_t component, double slope_from,
                double slope_to) const {
    const glm::dvec2 out = handle(track_.keys(span_.from).out_handle(), component, slope_from, 1);
    const glm::dvec2 in = handle(track_.keys(span_.to).in_handle(), component, slope_to, -1);
    double low = 0;
    double high = 1;
    for (int i = 0; i < 52; ++i) {
      const double middle = (low + high) / 2;
      (cubic(0, out.x, 1 + in.x, 1, middle) < span_.share ? low : high) = middle;
    }
    return cubic(from, from + out.y, to + in.y, to, low);
  }

  const pb::Track& track_;
  KeySpan span_;
  ColorSpace space_;
};

// Handles can carry a curve out of its target's range.
void clamp_to_range(pb::Value& value, const Route& route) {
  const pb::Param& param = param_of(route.field());
  const bool is_channel = kind_of(route.field()) == FieldKind::color;
  const double min = is_channel ? 0 : param.has_min() ? param.min() : -limits::magnitude;
  const double max = is_channel && route.component == 3 ? 1
                     : param.has_max()                  ? param.max()
                                                        : limits::magnitude;
  for (double& number : *value.mutable_numbers()) number = std::clamp(number, min, max);
}

}  // namespace

KeySpan key_span(const pb::Track& track, double time) {
  const auto& keys = track.keys();
  const int next = static_cast<int>(
      std::ranges::upper_bound(keys, time, {}, &pb::Track::Key::time) - keys.begin());
  const int from = std::max(next - 1, 0);
  if (next == 0 || next == keys.size() || keys[from].time() == time ||
      interpolation_after(track, from) == pb::Track::INTERPOLATION_STEP) {
    return {from, from, 0};
  }
  const double share = (time - keys[from].time()) / (keys[next].time() - keys[from].time());
  const bool eased = interpolation_after(track, from) == pb::Track::INTERPOLATION_SMOOTH;
  return {from, next, eased ? ease(share) : share};
}

pb::Value track_value(const pb::Track& track, double time, bool is_rotation) {
  const KeySpan span = key_span(track, time);
  const pb::Value& from = track.keys(span.from).value();
  const pb::Value& to = track.keys(span.to).value();
  const bool both_colors = from.has_color() && to.has_color();
  if (span.from == span.to || (!both_colors && (from.numbers().empty() || to.numbers().empty()))) {
    return from;
  }
  const Segment segment(track, span);
  if (!both_colors) return value_of(is_rotation ? segment.slerped() : segment.blended());
  const Numbers c = segment.blended();
  pb::Value value;
  *value.mutable_color() = make_color(
      {std::max(c[0], 0.0), std::max(c[1], 0.0), std::max(c[2], 0.0), std::clamp(c[3], 0.0, 1.0)},
      segment.space());
  return value;
}

void apply_track(const pb::Track& track, double time, const Route& route, pb::Scene& scene) {
  const bool is_rotation = route.component == whole && param_of(route.field()).rotation();
  pb::Value value = track_value(track, time, is_rotation);
  clamp_to_range(value, route);
  Message& parent = make_parent(scene, route);
  set_leaf(parent, route.field(), route.component, value);
  clear_excluded(parent, route.field());
}

}  // namespace chiaro::scene
