#include "client/cli/render/receipt.h"

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/file.h"

namespace chiaro::cli {
namespace fs = std::filesystem;
namespace {

constexpr size_t max_receipt_bytes = 1024;
constexpr size_t max_frame_bytes = size_t{16} << 30;

fs::path receipt_path(const fs::path& file) {
  return work_folder_for(file) / (file.filename().string() + ".done");
}

std::string first_line(const std::string& inputs_digest) {
  return "recipe " + inputs_digest + "\n";
}

std::string receipt_text(const std::string& inputs_digest, std::string_view bytes) {
  return first_line(inputs_digest) + "content " + digest_of(bytes) + "\n";
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) fail(Code::precondition, "{}: cannot create: {}", folder.string(), error.message());
}

}  // namespace

fs::path work_folder_for(const fs::path& file) { return file.parent_path() / ".chiaro"; }

void FrameFile::prepare() const {
  make_folder(path.parent_path());
  check_writable(path);
  make_folder(work_folder_for(path));
  check_writable(receipt_path(path));
}

void FrameFile::write(std::string_view bytes) const {
  write_file(receipt_path(path), receipt_text(inputs_digest, bytes));
  write_file(path, bytes);
}

std::optional<std::string> FrameFile::read() const {
  try {
    const std::string receipt = read_file(receipt_path(path), max_receipt_bytes);
    if (!receipt.starts_with(first_line(inputs_digest))) return {};
    std::string bytes = read_file(path, max_frame_bytes);
    if (receipt == receipt_text(inputs_digest, bytes)) return bytes;
  } catch (const Error&) {
    // An unreadable frame counts as unfinished.
  }
  return {};
}

void FrameFile::drop_receipt() const {
  std::error_code error;
  fs::remove(receipt_path(path), error);
  if (!error) return;
  fail(Code::precondition, "{}: cannot remove: {}", receipt_path(path).string(), error.message());
}

}  // namespace chiaro::cli
