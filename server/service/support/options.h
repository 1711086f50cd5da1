#pragma once

#include <cstdint>
#include <string>

namespace chiaro::service {

// chiarod's command line. docs/daemon.md explains each flag.
struct Options {
  static constexpr uint64_t gibibyte = uint64_t{1} << 30;

  std::string listen = "127.0.0.1:7411";
  std::string data;
  std::string device;
  bool require_gpu = false;
  bool list_devices = false;

  std::string token_file;
  std::string tls_cert;
  std::string tls_key;
  bool allow_insecure = false;

  uint64_t gpu_memory = 2 * gibibyte;
  uint64_t asset_memory = 2 * gibibyte;
  uint64_t work_memory = 4 * gibibyte;
  uint64_t disk_quota = 512 * gibibyte;
  uint32_t blob_grace = 3600;
  uint32_t trash_time = 7 * 24 * 3600;

  uint32_t stall_timeout = 300;
  uint32_t hang_timeout = 60;

  std::string metrics;
  std::string log_level = "info";
  std::string log_format = "text";
  bool is_private = false;

  // These three take the place of serving.
  std::string backup;
  bool check = false;
  bool accept_database = false;
  // Generations; 0 for as many as the backup has.
  uint32_t backup_keep = 0;
};

}  // namespace chiaro::service
