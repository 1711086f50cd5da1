// Times the planner alone, with no daemon and no GL. Prints the median seconds to plan a camera
// move over 1,000 parts, in one style and then in 200.
#include <fmt/core.h>

#include <chrono>

#include "tests/server/plan/staging.h"

namespace chiaro::plan {
namespace {

pb::Scene grid_of_parts(int styles) {
  std::string yaml = "camera: {position: [0, 0, 150], target: [0, 0, 0]}\n";
  yaml += "lights: {key: {direction: [-1, 1, 1]}}\nstyles:\n";
  for (int i = 0; i < styles; ++i) {
    yaml += fmt::format(
        "  s{0}: {{layers: [{{tones: {{range: [-1, 1], controls: ['#{1:06x}', '#ffe0c0']}}}}, "
        "{{primitive: {{specularity: 1, extent: 14, cutoff: 0}}}}, {{lines: {{width: 2}}}}]}}\n",
        i, i * 4099);
  }
  yaml += "objects:\n";
  for (int i = 0; i < 1000; ++i) {
    yaml +=
        fmt::format("  o{}: {{model: 'builtin:sphere', style: s{}, translation: [{}, {}, 0]}}\n", i,
                    i % styles, i % 40 * 2 - 40, i / 40 * 2 - 25);
  }
  return scene_from(yaml);
}

void time_planning(int rounds) {
  Staging staging;
  std::array scenes{grid_of_parts(1), grid_of_parts(200)};
  std::array<std::vector<double>, 2> seconds;
  // The two alternate, so that the machine's load weighs on both alike.
  for (int round = 0; round < 2 * rounds; ++round) {
    pb::Scene& scene = scenes.at(round % 2);
    scene.mutable_camera()->set_position(0, 0.01 * round);
    const auto start = std::chrono::steady_clock::now();
    declare_passes(
        *prepare_frame(scene, sized(1920, 1080), {}, {staging.library, staging.styles}).plan, {});
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    seconds.at(round % 2).push_back(taken.count());
  }
  for (std::vector<double>& times : seconds) {
    std::ranges::sort(times);
    fmt::print("{}\n", times[times.size() / 2]);
  }
}

}  // namespace
}  // namespace chiaro::plan

int main(int count, char** arguments) {
  chiaro::plan::time_planning(count > 1 ? std::max(std::atoi(arguments[1]), 1) : 101);
}
