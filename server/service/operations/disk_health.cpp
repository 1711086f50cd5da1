#include "server/service/operations/disk_health.h"

#include <spdlog/spdlog.h>

namespace chiaro::service {

DiskHealth::DiskHealth(store::Storage& storage, std::function<void(bool)> on_change)
    : storage_(storage), on_change_(std::move(on_change)), looking_([this] { look(); }) {
  look();
}

void DiskHealth::look() {
  const bool has_room = !storage_.is_full();
  if (std::exchange(has_room_, has_room) != has_room) {
    if (has_room) spdlog::info("there is room to store work again");
    if (!has_room) spdlog::warn("the disk or the quota is full; {}", store::how_to_free_space);
    if (!has_room) storage_.relieve();
    on_change_(has_room);
  }
  looking_.run_within(std::chrono::seconds(has_room ? 5 : 1));
}

}  // namespace chiaro::service
