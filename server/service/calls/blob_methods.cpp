#include <unistd.h>

#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/image/image.h"
#include "server/service/calls/methods.h"

namespace chiaro::service {
namespace {

void check_digest(const std::string& digest) {
  if (is_digest(digest)) return;
  reject("{} is not \"sha256:\" and 64 lower-case hex digits", in_quotes(one_line(digest)));
}

// A mesh is held as bytes, parsed and unpacked. A small image file may unpack to the largest image.
uint64_t memory_to_check(uint64_t size, bool is_image) {
  return is_image ? size + uint64_t{4} * limits::image_side * limits::image_side : 4 * size;
}

}  // namespace

void find_missing_blobs(Daemon& daemon, Call& call) {
  const auto request = call.request<pb::FindMissingBlobsRequest>();
  pb::FindMissingBlobsResponse response;
  std::ranges::for_each(request.digests(), check_digest);
  const store::Digests hidden =
      daemon.blob_access.hidden(call.caller, {request.digests().begin(), request.digests().end()});
  store::Digests seen;
  for (const std::string& digest : request.digests()) {
    if (!seen.insert(digest).second) continue;
    // Holding a blob, however briefly, starts its grace period anew.
    if (hidden.contains(digest) ||
        !store::BlobStore::Hold(daemon.storage.blobs(), {digest}).missing().empty()) {
      response.add_digests(digest);
    }
  }
  call.respond(response);
}

// The bytes go to the disk as they come, so a slow or stalled upload holds no memory.
void upload_blob(Daemon& daemon, Call& call) {
  auto part = call.request<pb::UploadBlobRequest>();
  const std::string digest = part.digest();
  const uint64_t size = part.size();
  check_digest(digest);
  if (size > limits::blob_bytes) {
    fail(Code::exhausted, "a blob of {} bytes is past the limit of {} MiB", size,
         limits::blob_bytes / limits::mebibyte);
  }
  daemon.storage.make_room(size);

  store::BlobStore::Upload upload(daemon.storage.blobs());
  std::string start;
  do {
    if (upload.size() + part.data().size() > size) {
      reject("the upload is longer than its stated {} bytes", size);
    }
    constexpr size_t signature_bytes = 8;
    start += part.data().substr(0, signature_bytes - start.size());
    upload.append(part.data());
  } while (call.read(part));
  if (upload.size() < size) reject("the upload ended after {} of {} bytes", upload.size(), size);

  const MemoryBudget::Share memory(daemon.work_memory, memory_to_check(size, is_image_file(start)),
                                   call.caller, call.stop.get_token());
  const std::string bytes = upload.read();
  if (digest_of(bytes) != digest) reject("the uploaded bytes do not have the digest {}", digest);
  // A model names its meshes and images, and paint its model.
  if (!is_image_file(bytes)) daemon.blob_access.check_references(call.caller, bytes);
  upload.keep(digest, daemon.library.admit(digest, bytes));
  daemon.blob_access.allow_upload(call.caller, digest);
  call.respond(pb::UploadBlobResponse());
}

void download_blob(Daemon& daemon, Call& call) {
  const std::string digest = call.request<pb::DownloadBlobRequest>().digest();
  check_digest(digest);
  const bool is_hidden = !daemon.blob_access.hidden(call.caller, {digest}).empty();
  const FileHandle file = is_hidden ? FileHandle() : daemon.storage.blobs().open(digest);
  if (!file) fail(Code::not_found, "there is no blob {}", digest);
  pb::DownloadBlobResponse part;
  std::string& data = *part.mutable_data();
  while (true) {
    data.resize(limits::chunk_bytes);
    const ssize_t count = ::read(file.get(), data.data(), data.size());
    if (count == 0) return;
    if (count < 0) fail_with_errno(digest, "cannot read");
    data.resize(count);
    call.write({part.SerializeAsString()});
  }
}

}  // namespace chiaro::service
