#include "client/import/fbx/unsupported.h"

#include <algorithm>
#include <cmath>

#include "client/import/rewrite/warnings.h"

namespace chiaro::importer {
namespace {

using Link = FbxObjects::Link;
using Names = std::initializer_list<std::string_view>;

bool is_among(std::string_view name, Names names) { return std::ranges::count(names, name) > 0; }

bool states(const FbxRecord& object, std::string_view property, double value) {
  return property_of(object, property) == std::vector{value};
}

bool differs(const FbxRecord& object, std::string_view property, double usual) {
  return std::ranges::any_of(property_of(object, property),
                             [&](double number) { return std::abs(number - usual) > 1e-4; });
}

// Whether the link's curves change one of `properties`. Exporters also bake constant curves, and
// ignoring those loses nothing.
bool animates(const FbxObjects& objects, const Link& link, Names properties) {
  return is_among(link.property, properties) &&
         std::ranges::any_of(objects.links_to(*link.child), [](const Link& curve) {
           const auto values = curve.child->child("KeyValueFloat").value(0).numbers<float>();
           return !values.empty() && std::ranges::max(values) - std::ranges::min(values) > 1e-4;
         });
}

// Whether a child uses segment scale compensation. Maya's joints do by default, but it matters only
// under a scaled parent.
bool shields_child_from_scale(const FbxObjects& objects, const FbxRecord& parent) {
  const std::vector<Link> links = objects.links_to(parent);
  const auto is_shielded = [](const Link& link) { return states(*link.child, "InheritType", 2); };
  const auto scales = [&](const Link& link) { return animates(objects, link, {"Lcl Scaling"}); };
  return parent.name == "Model" && std::ranges::any_of(links, is_shielded) &&
         (differs(parent, "Lcl Scaling", 1) || std::ranges::any_of(links, scales));
}

}  // namespace

bool is_orthographic(const FbxRecord& camera) { return states(camera, "CameraProjectionType", 1); }

std::vector<std::string> unsupported_in_fbx(const FbxObjects& objects) {
  std::vector<std::string> warnings;
  const auto warn_of_object = [&](const char* warning, const auto& holds) {
    if (std::ranges::any_of(objects.all(), holds)) warnings.emplace_back(warning);
  };
  const auto warn_of_keys = [&](const char* warning, Names properties) {
    const auto holds = [&](const Link& link) { return animates(objects, link, properties); };
    if (std::ranges::any_of(objects.links(), holds)) warnings.emplace_back(warning);
  };
  warn_of_object(hidden_nodes_warning, [](const FbxRecord& node) {
    return states(node, "Visibility", 0) || states(node, "Show", 0);
  });
  warn_of_keys(visibility_keys_warning, {"Visibility"});
  warn_of_object(orthographic_warning, is_orthographic);
  warn_of_keys(lens_keys_warning, {"FocalLength", "FieldOfView"});
  warn_of_keys(color_keys_warning, {"DiffuseColor", "Color"});
  // Only textures have a property that is called plain "Rotation".
  warn_of_object(turned_textures_warning,
                 [](const FbxRecord& any) { return differs(any, "Rotation", 0); });
  warn_of_object("not read: blend shapes' weights at rest", [](const FbxRecord& channel) {
    return channel.child("DeformPercent").value(0).number() != 0;
  });
  warn_of_object("not drawn: free-form surfaces", [](const FbxRecord& surface) {
    return is_among(subclass_of(surface), {"NurbsSurface", "TrimNurbsSurface", "Nurb", "Patch"});
  });
  warn_of_object("not read: scale compensation; joints take their parent's scale",
                 [&](const FbxRecord& node) { return shields_child_from_scale(objects, node); });
  return warnings;
}

}  // namespace chiaro::importer
