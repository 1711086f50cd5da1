// Which of a scene's lights plays a role. Each gives the light's index, or -1 for none.
#pragma once

#include <array>

#include "chiaro/v1/scene.pb.h"

namespace chiaro {

// Toward the default key light, which a scene without one gets. In camera space.
inline constexpr std::array default_key_direction{-0.5, 0.6, 0.62};

// Looks in the object's roles, then in the scene's, then for a light with the role's name.
int light_cast_in(const v1::Scene& scene, const v1::Object& object, const std::string& role);

// The light in the role `key`, or else the first light that has no other role.
int key_light(const v1::Scene& scene, const v1::Object& object);

}  // namespace chiaro
