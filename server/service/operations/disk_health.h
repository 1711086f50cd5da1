#pragma once

#include "server/store/storage.h"

namespace chiaro::service {

// Tells `on_change` whether there is room to store work: at once if not, and then at each change.
// Other programs fill the disk too, so it looks every few seconds.
class DiskHealth {
 public:
  DiskHealth(store::Storage& storage, std::function<void(bool has_room)> on_change);

 private:
  void look();

  store::Storage& storage_;
  std::function<void(bool)> on_change_;
  bool has_room_ = true;
  store::Chore looking_;
};

}  // namespace chiaro::service
