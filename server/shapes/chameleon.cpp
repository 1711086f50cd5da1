// The animal faces -x with its flank toward +z, and spans about 3.3 by 1.9 with its branch.
#include "server/shapes/chameleon.h"

#include <numbers>

#include "proto/base/ease.h"
#include "server/shapes/clay.h"

namespace chiaro::shapes {
namespace {

constexpr float pi = std::numbers::pi_v<float>;
// Coarser in depth, where it shows least from the front.
constexpr Vec cell{0.0095F, 0.0095F, 0.0134F};

Knot knot(double x, double y, double z, double radius) {
  return {{static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)},
          static_cast<float>(radius)};
}

// On the plane of symmetry.
Knot knot(double x, double y, double radius) { return knot(x, y, 0, radius); }

Vec mirrored(Vec point) { return {point.x, point.y, -point.z}; }

// Round swellings from 0 to 1 with a narrow fold between them, one for each unit of `phase`.
float rolls(float phase, float softness) {
  const float wave = std::sin(pi * phase);
  return std::sqrt(wave * wave + softness * softness) - softness;
}

float groove(float offset, float width) { return std::exp(-offset * offset / (width * width)); }

// Appends a logarithmic spiral that starts above `centre`. Negative turns run clockwise.
void add_coil(Knots& path, Vec centre, float radius, float turns, float shrink, float girth) {
  for (int step = 0; step <= static_cast<int>(std::abs(turns) * 12); ++step) {
    const float done = static_cast<float>(step) / 12;
    const float angle = std::copysign(2 * pi * done, turns);
    const float reach = radius * std::pow(shrink, done);
    path.push_back({centre + Vec{-std::sin(angle), std::cos(angle), 0} * reach, reach * girth});
  }
}

// A round scale on both flanks.
void add_stud(Clay& clay, float x, float y, float radius) {
  const Vec centre = clay.front_at(x, y) - Vec{0, 0, radius * 0.25F};
  for (const Vec at : {centre, mirrored(centre)}) {
    clay.add_ball(at, Vec{1, 1, 0.7F} * radius, 0.012F);
  }
}

void add_studs(Clay& clay, const Knots& row, float spacing) {
  Knot last{{1e3F, 0, 0}};
  for (const Knot& stud : spline(row, 60)) {
    if (length(stud.at - last.at) < spacing * (stud.radius + last.radius)) continue;
    add_stud(clay, stud.at.x, stud.at.y, stud.radius);
    last = stud;
  }
}

// Spines along the left of a path, which lean the way that it runs.
void add_crest(Clay& clay, const Knots& path, const std::function<float(const Knot&)>& height_at) {
  Vec last{1e3F, 0, 0};
  for (size_t i = 1; i < path.size(); ++i) {
    const float height = height_at(path[i]);
    const Vec heading = unit(path[i].at - path[i - 1].at);
    const Vec out{-heading.y, heading.x, 0};
    const Vec root = path[i].at + out * (path[i].radius - 0.01F);
    if (height < 0.025F || length(root - last) < 0.02F + height * 0.62F) continue;
    clay.add_cone({root, 0.01F + height * 0.42F}, {root + (out + heading * 0.45F) * height, 0.013F},
                  0.8F, 0.015F);
    last = root;
  }
}

// Counts the ribs, which curve like an S down the flank.
float rib_phase(float distance, float side) {
  return (distance + 0.09F * std::sin(2.6F * side + 0.6F)) / 0.165F;
}

// One on the crown of each rib. `size` is a share of the body's radius.
void add_rib_studs(Clay& clay, const Knots& path, float side, float size) {
  float distance = 0;
  float next = 2.5F;
  for (size_t i = 1; i < path.size() && next < 10; ++i) {
    const Vec step = path[i].at - path[i - 1].at;
    distance += length(step);
    if (rib_phase(distance, side) < next) continue;
    const Vec at = path[i].at + unit({-step.y, step.x, 0}) * (side * path[i].radius);
    add_stud(clay, at.x, at.y, size * path[i].radius);
    ++next;
  }
}

float body_relief(const SkinPoint& at) {
  const float tail = ease(1.25F, 1.75F, at.distance);
  const float rings = rolls(at.radii * 1.6F, 0.2F) * 0.023F * ease(0.03F, 0.14F, at.radius);
  const float belly = ease(-0.56F, -0.68F, at.side);
  const float ribs =
      0.033F * rolls(rib_phase(at.distance, at.side), 0.13F) * ease(1.02F, 0.72F, at.side);
  const float plates = 0.012F * rolls(at.distance / 0.0825F, 0.25F);
  const float trunk = std::lerp(ribs, plates, belly) - 0.014F * groove(at.side + 0.62F, 0.05F);
  return std::lerp(trunk, rings, tail) - 0.03F * at.radius;
}

void add_body(Clay& clay) {
  Knots spine{knot(-0.90, 0.31, 0.17), knot(-0.66, 0.30, 0.22), knot(-0.42, 0.36, 0.35),
              knot(-0.12, 0.41, 0.43), knot(0.20, 0.39, 0.39),  knot(0.48, 0.31, 0.27),
              knot(0.74, 0.23, 0.215)};
  add_coil(spine, {1.0F, -0.34F, 0.03F}, 0.52F, -2.9F, 0.48F, 0.385F);
  const Knots path = spline(spine, 6);
  clay.add_tube({path, 0.72F, 0.02F, body_relief});
  clay.add_ball({0.995F, -0.328F, 0.03F}, {0.064F, 0.064F, 0.05F}, 0.015F);
  spine.resize(10);
  add_crest(clay, spline(spine, 40), [](const Knot& at) {
    return at.at.x < -0.58F ? 0 : 0.27F * at.radius * ease(1.75F, 0.7F, at.at.x);
  });
  add_rib_studs(clay, spline(spine, 40), 0.36F, 0.115F);
  add_rib_studs(clay, spline(spine, 40), 0.04F, 0.075F);
}

void add_eye(Clay& clay, float side) {
  const Vec centre{-1.15F, 0.445F, 0.11F * side};
  const Vec gaze = unit({0.05F, 0.02F, side});
  clay.add_ball(centre, Vec{1, 1, 1} * 0.15F, 0.015F);
  // The lid is a turret of rings that narrows to the pupil.
  clay.add_ball(centre + gaze * 0.062F, Vec{1, 1, 1} * 0.118F, 0.004F);
  clay.cut_ball(centre + gaze * 0.19F, 0.078F, 0.02F);
  clay.add_ball(centre + gaze * 0.1F, Vec{1, 1, 1} * 0.068F, 0.004F);
  clay.cut_ball(centre + gaze * 0.165F + Vec{-0.012F, 0, 0}, 0.03F, 0.008F);
}

void add_head(Clay& clay) {
  clay.add_cone(knot(-0.98, 0.38, 0.245), knot(-1.38, 0.325, 0.125), 0.74F, 0.05F);
  clay.add_cone(knot(-0.96, 0.22, 0.185), knot(-1.39, 0.215, 0.08), 0.9F, 0.05F);
  clay.add_tube({spline({knot(-1.2, 0.44, 0.13), knot(-1.06, 0.6, 0.17), knot(-0.9, 0.76, 0.13),
                         knot(-0.73, 0.85, 0.055)},
                        8),
                 0.55F, 0.05F});
  clay.add_cone(knot(-0.86, 0.42, 0.17), knot(-0.78, 0.78, 0.06), 0.8F, 0.04F);
  const Knots throat = spline({knot(-0.72, 0.16, 0.1), knot(-0.95, 0.08, 0.12),
                               knot(-1.2, 0.14, 0.07), knot(-1.34, 0.19, 0.04)},
                              24);
  clay.add_tube({throat, 0.8F, 0.04F});
  add_crest(clay, throat, [](const Knot& at) { return 0.02F + 0.3F * at.radius; });

  // The casque's rim and its hollow, then the brow.
  clay.emboss(spline({knot(-0.9, 0.56, 0.11), knot(-0.88, 0.66, 0.1), knot(-0.81, 0.75, 0.05)}, 8),
              -0.022F);
  clay.emboss(spline({knot(-1.46, 0.39, 0.03), knot(-1.35, 0.47, 0.04), knot(-1.22, 0.68, 0.05),
                      knot(-0.98, 0.6, 0.05), knot(-0.86, 0.45, 0.045), knot(-0.76, 0.56, 0.045),
                      knot(-0.76, 0.7, 0.04), knot(-0.72, 0.85, 0.035)},
                     8),
              0.024F);
  const auto mouth = [](double width) {
    return spline({knot(-1.52, 0.255, width), knot(-1.36, 0.255, width), knot(-1.2, 0.215, width),
                   knot(-1.04, 0.2, width), knot(-0.94, 0.235, width), knot(-0.9, 0.285, width)},
                  8);
  };
  clay.emboss(mouth(0.075), 0.02F);
  clay.emboss(mouth(0.024), -0.036F);
  clay.emboss({knot(-1.42, 0.335, 0.026), knot(-1.405, 0.34, 0.028)}, -0.018F);
  add_studs(clay,
            {knot(-1.28, 0.165, 0.015), knot(-1.05, 0.1, 0.024), knot(-0.84, 0.15, 0.03),
             knot(-0.8, 0.38, 0.026)},
            1.25F);
  add_studs(clay, {knot(-1.04, 0.7, 0.026), knot(-0.93, 0.78, 0.024), knot(-0.8, 0.83, 0.016)},
            1.3F);
  for (const float side : {1.0F, -1.0F}) add_eye(clay, side);
}

Knots branch_path() {
  Knots path{knot(0.8, -0.52, -0.17, 0.07), knot(0.58, -0.46, -0.12, 0.085),
             knot(0.35, -0.40, 0, 0.088),   knot(-0.1, -0.37, 0.08),
             knot(-0.55, -0.43, 0.072),     knot(-0.95, -0.36, 0.06),
             knot(-1.2, -0.25, 0.052)};
  add_coil(path, {-1.42F, -0.43F, 0}, 0.22F, 1.7F, 0.45F, 0.21F);
  return spline(path, 6);
}

void add_leaf(Clay& clay, Vec stalk, Vec bend, Vec tip, float width) {
  const Knots midrib = spline({{stalk}, {bend}, {tip}}, 20);
  Knots blade(midrib.begin() + 8, midrib.end());
  for (size_t i = 0; i < blade.size(); ++i) {
    const float t = static_cast<float>(i) / static_cast<float>(blade.size() - 1);
    blade[i].radius =
        0.016F + width * std::pow(std::max(std::sin(pi * std::pow(t, 0.8F)), 0.0F), 1.2F);
  }
  clay.add_tube({blade, 0.3F, 0.01F, [](const SkinPoint& at) {
                   const float across = std::abs(at.side) * at.radius;
                   const float veins = 0.014F * ease(1.05F, 0.6F, std::abs(at.side)) *
                                       rolls((at.distance - across * 1.1F) / 0.115F, 0.15F);
                   return 0.003F + veins * ease(0.02F, 0.07F, at.radius) -
                          0.004F * groove(across, 0.05F) * ease(0.02F, 0.1F, at.radius);
                 }});
  Knots stem = midrib;
  for (size_t i = 0; i < stem.size(); ++i)
    stem[i].radius = 0.024F - 0.00028F * static_cast<float>(i);
  for (Knot& part : stem) {
    part.at.z = std::max(
        part.at.z, std::min(clay.front_at(part.at.x, part.at.y).z, part.at.z + 0.05F) - 0.006F);
  }
  clay.add_tube({spline(stem, 1), 1, 0.012F});
}

Surface branch() {
  Clay clay({-1.7F, -1.0F, -0.3F}, {0.95F, -0.1F, 0.25F}, cell);
  clay.add_tube({branch_path(), 1, 0.01F, [](const SkinPoint& at) {
                   const float twist = std::asin(std::clamp(at.side, -1.0F, 1.0F)) * 1.2F +
                                       at.distance * 2.4F + 0.3F * std::sin(at.distance * 11);
                   return 0.011F * (rolls(twist, 0.3F) - 0.5F) * ease(0.04F, 0.07F, at.radius);
                 }});
  add_leaf(clay, {-0.72F, -0.42F, -0.02F}, {-0.78F, -0.72F, 0.04F}, {-1.25F, -0.88F, 0.06F},
           0.115F);
  add_leaf(clay, {-0.3F, -0.42F, -0.02F}, {-0.2F, -0.8F, 0.06F}, {0.48F, -0.8F, 0.08F}, 0.14F);
  return clay.surface();
}

// `perch` is the branch where the foot grips it.
void add_leg(Clay& clay, Knot hip, Knot knee, Knot perch, float side) {
  hip.at.z *= side;
  knee.at.z *= side;
  const Knot ankle{perch.at + Vec{0, perch.radius + 0.035F, 0.07F * side}, 0.05F};
  const auto wrinkles = [](const SkinPoint& at) {
    return 0.009F * rolls((at.distance + 0.018F * at.side * at.side) / 0.066F, 0.25F) *
           ease(0.05F, 0.18F, at.distance);
  };
  const auto limb = [&](Knot from, Knot to, float blend) {
    const Knot middle{(from.at + to.at) * 0.5F, (from.radius + to.radius) * 0.55F};
    clay.add_tube({spline({from, middle, to}, 6), 0.9F, blend, wrinkles});
  };
  limb(hip, knee, 0.05F);
  limb(knee, ankle, 0.025F);
  for (const float spread : {-1.0F, 0.0F, 1.0F}) {
    Knot joint{ankle.at, 0.04F};
    for (int bone = 1; bone <= 3; ++bone) {
      const auto step = static_cast<float>(bone);
      const float angle = 0.35F + 0.55F * step;
      const Vec around = Vec{0, std::cos(angle), std::sin(angle) * side} * (perch.radius + 0.018F);
      const Knot next{perch.at + around + Vec{spread * (0.035F + 0.014F * step), 0, 0},
                      0.038F - 0.005F * step};
      clay.add_cone(joint, next, 1, 0.008F);
      joint = next;
    }
  }
}

Surface animal() {
  Clay clay({-1.6F, -0.86F, -0.42F}, {1.7F, 1.02F, 0.44F}, cell);
  add_body(clay);
  add_head(clay);
  add_leg(clay, knot(-0.5, 0.2, 0.17, 0.1), knot(-0.33, -0.08, 0.29, 0.065),
          knot(-0.56, -0.415, 0.072), 1);
  add_leg(clay, knot(0.5, 0.22, 0.14, 0.125), knot(0.17, -0.03, 0.3, 0.072),
          knot(0.33, -0.41, 0.086), 1);
  add_leg(clay, knot(-0.5, 0.2, 0.17, 0.1), knot(-0.66, -0.1, 0.24, 0.062),
          knot(-0.95, -0.355, 0.06), -1);
  add_leg(clay, knot(0.42, 0.22, 0.16, 0.12), knot(-0.02, -0.04, 0.29, 0.07),
          knot(-0.02, -0.38, 0.08), -1);
  return clay.surface();
}

}  // namespace

Surface chameleon() {
  Surface whole;
  for (const Surface& part : {animal(), branch()}) {
    const auto first = static_cast<uint32_t>(whole.positions.size());
    whole.positions.insert(whole.positions.end(), part.positions.begin(), part.positions.end());
    whole.normals.insert(whole.normals.end(), part.normals.begin(), part.normals.end());
    for (const auto& [a, b, c] : part.triangles)
      whole.triangles.push_back({first + a, first + b, first + c});
    whole.submeshes.push_back(static_cast<uint32_t>(part.triangles.size()));
  }
  return whole;
}

}  // namespace chiaro::shapes
