#include "client/import/fbx/curves.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "client/import/rewrite/curves.h"

namespace chiaro::importer {
namespace {

constexpr double ticks_per_second = 46186158000;

// The bits of `KeyAttrFlags`.
constexpr uint32_t constant = 0x2;
constexpr uint32_t cubic = 0x8;
constexpr uint32_t takes_next_value = 0x100;
constexpr uint32_t tension_tangents = 0x200;
constexpr uint32_t stated_tangents = 0x400;
constexpr uint32_t never_overshoots = 0x4000;
constexpr uint32_t weighted_out = 0x1000000;
constexpr uint32_t weighted_in = 0x2000000;

// The arrays of an `AnimationCurve`. Each run of keys shares its flags and four 32-bit words: the
// slope out of the key, the slope into the next, both weights, and a velocity.
struct CurveArrays {
  std::vector<int64_t> ticks;
  std::vector<float> values;
  std::vector<uint32_t> flags;
  std::vector<uint32_t> words;
  std::vector<uint32_t> run_lengths;
};

double automatic_slope(const Curve& curve, size_t key, uint32_t flags) {
  const size_t before = std::max<size_t>(key, 1) - 1;
  const size_t after = std::min(key + 1, curve.times.size() - 1);
  const auto slope = [&](size_t a, size_t b) {
    return a == b ? 0 : (curve.values[b] - curve.values[a]) / (curve.times[b] - curve.times[a]);
  };
  if ((flags & never_overshoots) == 0) return slope(before, after);
  if (slope(before, key) * slope(key, after) <= 0) return 0;
  const double steepest = 3 * std::min(std::abs(slope(before, key)), std::abs(slope(key, after)));
  return std::clamp(slope(before, after), -steepest, steepest);
}

void set_handles(Curve& curve, size_t key, uint32_t flags, const uint32_t* words) {
  for (const size_t side : {0, 1}) {
    const double slope = (flags & stated_tangents) != 0 ? std::bit_cast<float>(words[side])
                                                        : automatic_slope(curve, key + side, flags);
    const bool is_weighted = (flags & (side == 0 ? weighted_out : weighted_in)) != 0;
    const double weight = is_weighted ? (words[2] >> 16 * side & 0xffff) / 9999.0 : 1.0 / 3;
    const double reach = weight * (curve.times[key + 1 - side] - curve.times[key + side]);
    (side == 0 ? curve.handles_after : curve.handles_before)[key + side] = {
        curve.times[key + side] + reach, curve.values[key + side] + reach * slope};
  }
}

std::optional<Curve> curve_of(const CurveArrays& stated) {
  const size_t keys = stated.ticks.size();
  const size_t runs = stated.flags.size();
  if (stated.values.size() != keys || stated.run_lengths.size() != runs ||
      stated.words.size() != 4 * runs) {
    return std::nullopt;
  }
  Curve curve{.values = {stated.values.begin(), stated.values.end()},
              .handles_before = std::vector<glm::dvec2>(keys),
              .handles_after = std::vector<glm::dvec2>(keys)};
  for (const int64_t ticks : stated.ticks) curve.times.push_back(ticks / ticks_per_second);
  for (size_t run = 0; run < runs; ++run) {
    const uint32_t flags = stated.flags[run];
    Interpolation interpolation =
        (flags & cubic) != 0 ? Interpolation::bezier : Interpolation::linear;
    if ((flags & constant) != 0)
      interpolation =
          (flags & takes_next_value) != 0 ? Interpolation::step_next : Interpolation::step;
    if (interpolation == Interpolation::bezier && (flags & tension_tangents) != 0)
      return std::nullopt;
    for (uint32_t i = 0; i < stated.run_lengths[run] && curve.interpolations.size() < keys; ++i) {
      const size_t key = curve.interpolations.size();
      if (interpolation == Interpolation::bezier && key + 1 < keys) {
        set_handles(curve, key, flags, &stated.words[4 * run]);
      }
      curve.interpolations.push_back(interpolation);
    }
  }
  return curve.is_valid() ? std::optional(std::move(curve)) : std::nullopt;
}

}  // namespace

bool linearize_fbx_curve(FbxRecord& record) {
  const auto array = [&](std::string_view name) -> const FbxValue& {
    return record.child(name).value(0);
  };
  CurveArrays stated{.flags = array("KeyAttrFlags").numbers<uint32_t>()};
  const auto is_curved = [](uint32_t flags) { return (flags & (constant | cubic)) != 0; };
  if (std::ranges::none_of(stated.flags, is_curved)) return true;
  stated.ticks = array("KeyTime").numbers<int64_t>();
  if (stated.ticks.size() < 2) return true;
  stated.values = array("KeyValueFloat").numbers<float>();
  stated.words = array("KeyAttrDataFloat").numbers<uint32_t>();
  stated.run_lengths = array("KeyAttrRefCount").numbers<uint32_t>();
  const std::optional<Curve> curve = curve_of(stated);
  if (!curve) return false;

  const Curve linear = linearized(*curve);
  std::vector<int64_t> ticks;
  ticks.reserve(linear.times.size());
  for (const double time : linear.times) ticks.push_back(std::llround(time * ticks_per_second));
  record.find_child("KeyTime")->values[0].set_numbers(ticks);
  record.find_child("KeyValueFloat")
      ->values[0]
      .set_numbers(std::vector<float>(linear.values.begin(), linear.values.end()));
  return true;
}

}  // namespace chiaro::importer
