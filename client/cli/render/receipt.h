// What lets `--resume` trust a frame. Each has a receipt of its own, `.chiaro/NAME.done` beside it,
// so that writers on many machines share no file.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace chiaro::cli {

// The hidden folder beside a file, for receipts and work in progress.
std::filesystem::path work_folder_for(const std::filesystem::path& file);

struct FrameFile {
  std::filesystem::path path;
  // A digest of everything that decides the picture.
  std::string inputs_digest;

  // Makes its folders, and fails now if it could not be written.
  void prepare() const;
  // Writes the receipt, and then the file atomically.
  void write(std::string_view bytes) const;
  // Empty unless the file holds exactly what `write` stored for the same `inputs_digest`.
  std::optional<std::string> read() const;
  // Keeps the file, but it no longer counts as finished.
  void drop_receipt() const;
};

}  // namespace chiaro::cli
