#include "server/frame/mesh_draw.h"

#include "server/frame/key.h"

namespace chiaro::frame {

DrawList::DrawList(std::vector<MeshDraw> all) : draws(std::move(all)) {
  Key hash;
  for (const MeshDraw& draw : draws) {
    variants |= 1U << draw.variant();
    hash.add(draw.block,
             std::array<uint64_t, 7>{draw.mesh->id(), draw.submesh, draw.uv_set, draw.derived,
                                     draw.variant(), static_cast<uint64_t>(draw.stencil),
                                     static_cast<uint64_t>(draw.faces)});
    for (const auto* map : {&draw.base_map, &draw.normal_map}) {
      if (!*map) continue;
      const ImageUse& use = (*map)->use;
      hash.add_text(use.image->reference).add((*map)->uv_set, use.wrap_u, use.wrap_v, use.nearest);
    }
    for (const std::string& name : draw.attributes) hash.add_text(name);
  }
  key = hash.value();
}

}  // namespace chiaro::frame
