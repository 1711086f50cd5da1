#include "server/shading/lobes.h"

namespace chiaro::shading {

void apply_lobes(ShaderBuilder& shader, std::span<const Lobe> lobes) {
  if (lobes.empty()) return;
  // Spare places repeat the last lobe, and the driver drops them.
  const auto all = [&](std::string Lobe::*member, const char* component = "") {
    std::string list;
    for (size_t i = 0; i < lobes_at_once; ++i) {
      list += (i == 0 ? "" : ", ") + lobes[std::min(i, lobes.size() - 1)].*member + component;
    }
    return "vec4(" + list + ")";
  };
  const std::string cores =
      shader.let("Cores", fmt::format("cores_of({} + {} * soft_sign({}))", all(&Lobe::extent),
                                      all(&Lobe::enhancement), all(&Lobe::bend)));
  for (size_t i = 0; i < lobes.size(); ++i) {
    if (lobes[i].fixed_core.empty()) continue;
    shader.line("{0}.cosine[{1}] = {2}.x; {0}.sine[{1}] = {2}.y; {0}.angle[{1}] = {2}.z;", cores, i,
                lobes[i].fixed_core);
  }
  const std::string strengths =
      shader.let("vec4", fmt::format("intensities(past_cores({}, {}), {}, {})", all(&Lobe::term),
                                     cores, all(&Lobe::profile, ".x"), all(&Lobe::profile, ".y")));
  for (size_t i = 0; i < lobes.size(); ++i) {
    shader.line("{}.coverage *= {}[{}];", lobes[i].color, strengths, i);
  }
}

}  // namespace chiaro::shading
