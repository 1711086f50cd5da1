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

void check_header(const pb::UploadBlobRequest& header) {
  check_digest(header.digest());
  if (header.size() <= limits::blob_bytes) return;
  fail(Code::exhausted, "a blob of {} bytes is past the limit of {} MiB", header.size(),
       limits::blob_bytes / limits::mebibyte);
}

// Takes the header's data and the rest of the call as the blob from `offset` on, and stores it. The
// bytes go to the disk as they come, so a slow or stalled upload holds no memory.
void receive_blob(Daemon& daemon, Call& call, pb::UploadBlobRequest part, PartialUpload& upload,
                  uint64_t offset, const std::function<void(uint64_t received)>& on_progress) {
  const std::string digest = part.digest();
  const uint64_t size = part.size();
  do {
    if (offset + part.data().size() > size) {
      reject("the upload is longer than its stated {} bytes", size);
    }
    upload.write(offset, part.data());
    offset += part.data().size();
    on_progress(offset);
  } while (call.read(part));
  if (offset < size) reject("the upload ended after {} of {} bytes", offset, size);

  const MemoryBudget::Share memory(daemon.work_memory,
                                   memory_to_check(size, is_image_file(upload.signature())),
                                   call.caller, call.stop.get_token());
  upload.finish([&](store::BlobStore::Upload& file) {
    const std::string bytes = file.read();
    if (digest_of(bytes) != digest) reject("the uploaded bytes do not have the digest {}", digest);
    // A model names its meshes and images, and paint its model.
    if (!is_image_file(bytes)) daemon.blob_access.check_references(call.caller, bytes);
    file.keep(digest, daemon.library.admit(digest, bytes));
    daemon.blob_access.allow_upload(call.caller, digest);
  });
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

void upload_blob(Daemon& daemon, Call& call) {
  auto header = call.request<pb::UploadBlobRequest>();
  check_header(header);
  daemon.partial_uploads.make_room(header.size());
  PartialUpload upload(daemon.storage.blobs());
  receive_blob(daemon, call, std::move(header), upload, 0, [](uint64_t /*received*/) {});
  call.respond(pb::UploadBlobResponse());
}

void resume_upload(Daemon& daemon, Call& call) {
  const auto header = call.request<pb::UploadBlobRequest>();
  check_header(header);
  if (!header.data().empty()) reject("the first request of ResumeUpload must have no data");
  // With the token, since one that is limited to some scenes must show that it has the whole blob.
  const std::string owner = call.caller.grant.fingerprint + call.caller.user_id;
  const auto upload = daemon.partial_uploads.resume(owner, header.digest(), header.size());
  const uint64_t offset = upload->size();
  daemon.partial_uploads.make_room(header.size() - offset);

  // On a slow link a client's keepalive ping queues behind its data. Progress shows it in time that
  // the link is alive.
  pb::UploadProgress progress;
  std::optional<PartialUpload::Clock::time_point> reported;
  receive_blob(daemon, call, header, *upload, offset, [&](uint64_t received) {
    const auto now = PartialUpload::Clock::now();
    if (reported && now < *reported + std::chrono::seconds(1)) return;
    reported = now;
    progress.set_received(received);
    call.write({progress.SerializeAsString()});
  });
  progress.set_received(header.size());
  call.respond(progress);
}

void download_blob(Daemon& daemon, Call& call) {
  const std::string digest = call.request<pb::DownloadBlobRequest>().digest();
  check_digest(digest);
  const bool is_hidden = !daemon.blob_access.hidden(call.caller, {digest}).empty();
  if (is_hidden || !daemon.storage.blobs().folder().peek(digest).is_intact()) {
    fail(Code::not_found, "there is no blob {}", digest);
  }
  try {
    daemon.storage.blobs().read_in_pieces(digest, [&](std::string_view piece) {
      pb::DownloadBlobResponse part;
      part.mutable_data()->assign(piece);
      call.write({part.SerializeAsString()});
    });
  } catch (const Error& error) {
    if (error.code() != Code::precondition || call.stop.stop_requested()) throw;
    fail(Code::not_found, "the daemon's copy of {} is damaged", digest);
  }
}

}  // namespace chiaro::service
