#include "client/lib/connection.h"

#include <grpc/support/log.h>
#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "chiaro/v1/service.grpc.pb.h"
#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"

namespace chiaro {
namespace {

using namespace std::chrono_literals;
using Stub = pb::Chiaro::Stub;

constexpr int connect_timeout_ms = 5000;
// Together these notice a dead link within 10 s. The time-out must stay above 5 s, which is how
// often gRPC reads the socket while no thread waits in a call.
constexpr int keepalive_ms = 3000;
constexpr int keepalive_timeout_ms = 6000;
constexpr auto retry_period = 10s;
// Counted from the last attempt that made progress.
constexpr auto upload_retry_period = 30s;
constexpr auto retry_delay = 200ms;
// Below this, starting again costs less than the round trip that asks where to resume.
constexpr size_t resumable_bytes = 512 << 10;
// The daemon's answers to pieces show that the link is alive, so even a slow link needs several
// pieces within the keepalive's time.
constexpr size_t piece_bytes = 128 << 10;

// gRPC would print its own account of a failure beside the one that we throw.
void silence_grpc() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (environment_variable("GRPC_VERBOSITY").empty()) {
      gpr_set_log_function([](gpr_log_func_args* /*entry*/) {});
    }
  });
}

// gRPC reads an address as a URI.
std::string target_of(const std::string& address) {
  if (!address.starts_with("unix:")) return "dns:///" + address;
  std::string target = "unix:";
  for (const char letter : std::filesystem::path(address.substr(5)).lexically_normal().string()) {
    const auto byte = static_cast<unsigned char>(letter);
    target += std::isalnum(byte) != 0 || letter == '/' ? std::string(1, letter)
                                                       : fmt::format("%{:02X}", byte);
  }
  return target;
}

std::shared_ptr<grpc::Channel> open_channel(const Endpoint& endpoint) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(limits::message_bytes);
  // Despite its name, this is how long an attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, connect_timeout_ms);
  arguments.SetInt(GRPC_ARG_DNS_ARES_QUERY_TIMEOUT_MS, connect_timeout_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_timeout_ms);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  if (is_local_address(endpoint.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(
      target_of(endpoint.address),
      uses_tls(endpoint) ? grpc::SslCredentials({.pem_root_certs = endpoint.tls_roots})
                         : grpc::InsecureChannelCredentials(),
      arguments);
}

bool never_connected(const grpc::Status& status) {
  return status.error_message().starts_with("failed to connect") ||
         status.error_message().starts_with("DNS resolution failed") ||
         status.error_message().starts_with("empty address list");
}

std::string why_unreachable(const std::string& message, bool tls) {
  const auto says = [&](const char* words) { return message.find(words) != std::string::npos; };
  if (says("DNS resolution") || says("empty address")) return "the host's name is unknown";
  if (says("Connection refused") || says("No such file")) return "is chiarod running there?";
  if (says("timed out") || says("Timeout") || says("Deadline")) return "it does not answer";
  if (says("Peer name") || says("Hostname")) return "its certificate is for another name";
  if (tls && (says("andshake") || says("Socket closed") || says("reset by peer"))) {
    return "TLS failed; give its certificate with --tls-ca, or --insecure if it has no TLS";
  }
  if (says("Socket closed") || says("reset by peer") || says("Broken pipe")) {
    return "it hung up; if it has TLS, pass --tls or --tls-ca";
  }
  return message.substr(message.rfind(": ") == std::string::npos ? 0 : message.rfind(": ") + 2);
}

// One call, with our credentials.
class Call {
 public:
  Call(const Endpoint& endpoint, std::shared_ptr<Stub> stub)
      : endpoint_(endpoint), stub_(std::move(stub)) {
    context.AddMetadata("chiaro-user-bin", endpoint.user);
    if (!endpoint.token.empty()) context.AddMetadata("authorization", "Bearer " + endpoint.token);
  }

  Stub& stub() { return *stub_; }

  void cancel() {
    is_cancelled_ = true;
    context.TryCancel();
  }

  void check(const grpc::Status& status) const {
    if (status.ok()) return;
    std::string message = status.error_message();
    switch (status.error_code()) {
      case grpc::UNAVAILABLE:
        if (!never_connected(status)) {
          fail(Code::unavailable, "lost the server at {}: {}", endpoint_.address, message);
        }
        fail(Code::unavailable, "cannot reach the server at {}: {}", endpoint_.address,
             why_unreachable(message, uses_tls(endpoint_)));
      case grpc::CANCELLED:
        if (is_cancelled_) break;
        // No status can overtake a message that we were slow to read, so the daemon resets the
        // call.
        fail(Code::unavailable, "lost the server at {}: it dropped the call", endpoint_.address);
      case grpc::UNIMPLEMENTED:
        fail(Code::precondition, "the server at {} is not chiarod, or is too old for this request",
             endpoint_.address);
      case grpc::UNAUTHENTICATED:
        if (endpoint_.token.empty()) message += " (pass --token-file or set CHIARO_TOKEN)";
        break;
      default: break;
    }
    const auto& trailers = context.GetServerTrailingMetadata();
    const auto found = trailers.find("chiaro-path-bin");
    const std::string path =
        found == trailers.end() ? "" : std::string(found->second.data(), found->second.size());
    if (!path.empty() && message.starts_with(path + ": ")) message.erase(0, path.size() + 2);
    throw Error(static_cast<Code>(status.error_code()), message, path);
  }

  grpc::ClientContext context;

 private:
  const Endpoint& endpoint_;
  std::shared_ptr<Stub> stub_;
  std::atomic<bool> is_cancelled_ = false;
};

class GrpcWatch : public WatchStream {
 public:
  GrpcWatch(std::unique_ptr<Call> call, pb::WatchSceneRequest request)
      : call_(std::move(call)), request_(std::move(request)) {}

  void open() override { stream_ = call_->stub().WatchScene(&call_->context, request_); }
  void cancel() override { call_->cancel(); }
  void finish() override { call_->check(stream_->Finish()); }
  bool read(pb::SceneEvent& event) override { return stream_->Read(&event); }

 private:
  std::unique_ptr<Call> call_;
  pb::WatchSceneRequest request_;
  std::unique_ptr<grpc::ClientReader<pb::SceneEvent>> stream_;
};

class GrpcView : public ViewStream {
 public:
  explicit GrpcView(std::unique_ptr<Call> call) : call_(std::move(call)) {}

  void open() override { stream_ = call_->stub().View(&call_->context); }
  void cancel() override { call_->cancel(); }
  void finish() override { call_->check(stream_->Finish()); }
  bool read(pb::ViewResponse& response) override { return stream_->Read(&response); }
  bool write(const pb::ViewRequest& request) override { return stream_->Write(request); }

 private:
  std::unique_ptr<Call> call_;
  std::unique_ptr<grpc::ClientReaderWriter<pb::ViewRequest, pb::ViewResponse>> stream_;
};

// One blob's upload, over as many calls as it takes.
class Upload {
 public:
  Upload(const std::string& digest, std::string_view bytes)
      : bytes_(bytes), resumes_(bytes.size() >= resumable_bytes) {
    header_.set_digest(digest);
    header_.set_size(bytes.size());
  }

  uint64_t received() const { return received_; }

  // False if the daemon takes only whole uploads, as release 0.1.0 does.
  bool can_try_whole(const grpc::Status& status) {
    return status.error_code() == grpc::UNIMPLEMENTED && std::exchange(resumes_, false);
  }

  grpc::Status attempt(Call& call) { return resumes_ ? send_the_rest(call) : send_whole(call); }

 private:
  template <typename Stream>
  void send_from(uint64_t offset, Stream& stream) const {
    pb::UploadBlobRequest piece;
    for (; offset < bytes_.size(); offset += piece_bytes) {
      piece.mutable_data()->assign(bytes_.substr(offset, piece_bytes));
      if (!stream.Write(piece)) break;
    }
    stream.WritesDone();
  }

  grpc::Status send_whole(Call& call) const {
    pb::UploadBlobResponse response;
    const auto stream = call.stub().UploadBlob(&call.context, &response);
    if (stream->Write(header_)) send_from(0, *stream);
    return stream->Finish();
  }

  grpc::Status send_the_rest(Call& call) {
    const auto stream = call.stub().ResumeUpload(&call.context);
    pb::UploadProgress progress;
    if (stream->Write(header_) && stream->Read(&progress)) {
      send_from(progress.received(), *stream);
      do {
        received_ = std::max(received_, progress.received());
      } while (stream->Read(&progress));
    }
    return stream->Finish();
  }

  std::string_view bytes_;
  bool resumes_;
  pb::UploadBlobRequest header_;
  uint64_t received_ = 0;
};

template <typename Request, typename Response>
using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

}  // namespace

class Connection::Channel {
 public:
  explicit Channel(Endpoint endpoint) : endpoint_(std::move(endpoint)) {}

  std::unique_ptr<Call> start() {
    const std::scoped_lock lock(mutex_);
    // A channel that has failed sits out a growing delay, while a new one tries at once.
    if (channel_ == nullptr || channel_->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE) {
      channel_ = open_channel(endpoint_);
      stub_ = pb::Chiaro::NewStub(channel_);
    }
    return std::make_unique<Call>(endpoint_, stub_);
  }

  template <typename Request, typename Response>
  Response call(Method<Request, Response> method, const Request& request) {
    const auto call = start();
    Response response;
    call->check((call->stub().*method)(&call->context, request, &response));
    return response;
  }

  template <typename Request, typename Response>
  Response write(Method<Request, Response> method, Request request) {
    if (request.request_id().empty()) request.set_request_id(random_id());
    std::optional<std::chrono::steady_clock::time_point> deadline;
    for (;; std::this_thread::sleep_for(retry_delay)) {
      const auto call = start();
      Response response;
      const grpc::Status status = (call->stub().*method)(&call->context, request, &response);
      if (status.error_code() != grpc::UNAVAILABLE || (!deadline && never_connected(status))) {
        call->check(status);
        return response;
      }
      const auto now = std::chrono::steady_clock::now();
      deadline = deadline.value_or(now + retry_period);
      if (now > *deadline) {
        fail(Code::unavailable, "lost the server at {}; the edit may or may not be stored",
             endpoint_.address);
      }
    }
  }

 private:
  const Endpoint endpoint_;
  std::mutex mutex_;
  std::shared_ptr<grpc::Channel> channel_;
  std::shared_ptr<Stub> stub_;
};

Connection::Connection(Endpoint endpoint) {
  check_endpoint(endpoint);
  if (endpoint.user.empty()) endpoint.user = default_user();
  silence_grpc();
  channel_ = std::make_unique<Channel>(std::move(endpoint));
}

Connection::~Connection() = default;

pb::GetStatusResponse Connection::status() { return channel_->call(&Stub::GetStatus, {}); }
pb::ListStylesResponse Connection::styles() { return channel_->call(&Stub::ListStyles, {}); }
pb::ListScenesResponse Connection::scenes() { return channel_->call(&Stub::ListScenes, {}); }

std::vector<std::string> Connection::missing_blobs(const std::vector<std::string>& digests) {
  pb::FindMissingBlobsRequest request;
  request.mutable_digests()->Add(digests.begin(), digests.end());
  const auto response = channel_->call(&Stub::FindMissingBlobs, request);
  return {response.digests().begin(), response.digests().end()};
}

void Connection::upload_blob(const std::string& digest, std::string_view bytes) {
  Upload upload(digest, bytes);
  std::optional<std::chrono::steady_clock::time_point> deadline;
  while (true) {
    const uint64_t received = upload.received();
    const auto call = channel_->start();
    const grpc::Status status = upload.attempt(*call);
    if (upload.can_try_whole(status)) continue;
    const bool is_cut =
        status.error_code() == grpc::UNAVAILABLE && (deadline || !never_connected(status));
    const auto now = std::chrono::steady_clock::now();
    if (!deadline || upload.received() > received) deadline = now + upload_retry_period;
    if (!is_cut || now > *deadline) return call->check(status);
    std::this_thread::sleep_for(retry_delay);
    try {
      // The link may have been cut between the last piece and the answer.
      if (missing_blobs({digest}).empty()) return;
    } catch (const Error& error) {
      if (error.code() != Code::unavailable) throw;
    }
  }
}

std::string Connection::download_blob(const std::string& digest) {
  const auto call = channel_->start();
  pb::DownloadBlobRequest request;
  request.set_digest(digest);
  const auto stream = call->stub().DownloadBlob(&call->context, request);
  std::string bytes;
  for (pb::DownloadBlobResponse chunk; stream->Read(&chunk);) {
    bytes += chunk.data();
    if (bytes.size() > limits::blob_bytes) call->cancel();
  }
  call->check(stream->Finish());
  if (digest_of(bytes) != digest) fail(Code::internal, "the server's {} is damaged", digest);
  return bytes;
}

pb::GetSceneResponse Connection::scene(const std::string& name) {
  pb::GetSceneRequest request;
  request.set_scene(name);
  return channel_->call(&Stub::GetScene, request);
}

pb::GetValueResponse Connection::value(const pb::GetValueRequest& request) {
  return channel_->call(&Stub::GetValue, request);
}

uint64_t Connection::copy_scene(const std::string& name, const std::string& new_name) {
  pb::CopySceneRequest request;
  request.set_scene(name);
  request.set_new_name(new_name);
  return channel_->call(&Stub::CopyScene, request).revision();
}

void Connection::delete_scene(const std::string& name) {
  pb::DeleteSceneRequest request;
  request.set_scene(name);
  channel_->call(&Stub::DeleteScene, request);
}

pb::ListScenesResponse Connection::list_scenes(const pb::ListScenesRequest& request) {
  return channel_->call(&Stub::ListScenes, request);
}

pb::DeleteSceneResponse Connection::remove_scene(const pb::DeleteSceneRequest& request) {
  return channel_->call(&Stub::DeleteScene, request);
}

pb::RestoreSceneResponse Connection::restore_scene(const pb::RestoreSceneRequest& request) {
  return channel_->call(&Stub::RestoreScene, request);
}

pb::FreedSpace Connection::trim_history(const std::string& name, uint32_t keep) {
  pb::TrimHistoryRequest request;
  request.set_scene(name);
  request.set_keep(keep);
  return channel_->call(&Stub::TrimHistory, request);
}

pb::FreedSpace Connection::empty_trash(const std::string& name) {
  pb::EmptyTrashRequest request;
  request.set_scene(name);
  return channel_->call(&Stub::EmptyTrash, request);
}

pb::CheckScenesResponse Connection::check_scenes(const std::string& name) {
  pb::CheckScenesRequest request;
  request.set_scene(name);
  return channel_->call(&Stub::CheckScenes, request);
}

pb::ListJobsResponse Connection::jobs() {
  return channel_->call(&Stub::ListJobs, pb::ListJobsRequest());
}

void Connection::cancel_job(const std::string& id) {
  pb::CancelJobRequest request;
  request.set_id(id);
  channel_->call(&Stub::CancelJob, request);
}

pb::EditSceneResponse Connection::edit(pb::EditSceneRequest request) {
  return channel_->write(&Stub::EditScene, std::move(request));
}

pb::EditSceneResponse Connection::undo(pb::HistoryRequest request) {
  return channel_->write(&Stub::Undo, std::move(request));
}

pb::EditSceneResponse Connection::redo(pb::HistoryRequest request) {
  return channel_->write(&Stub::Redo, std::move(request));
}

pb::PickResponse Connection::pick(const pb::PickRequest& request) {
  return channel_->call(&Stub::Pick, request);
}

Frame Connection::render(const pb::RenderRequest& request) {
  const auto call = channel_->start();
  const auto stream = call->stub().Render(&call->context, request);
  FrameAssembler assembler;
  std::optional<Frame> frame;
  for (pb::FrameChunk chunk; stream->Read(&chunk);) frame = assembler.add(chunk);
  call->check(stream->Finish());
  if (!frame) fail(Code::internal, "the server sent only part of the frame");
  return std::move(*frame);
}

std::unique_ptr<WatchStream> Connection::watch(const pb::WatchSceneRequest& request) {
  return std::make_unique<GrpcWatch>(channel_->start(), request);
}

std::unique_ptr<ViewStream> Connection::view() {
  return std::make_unique<GrpcView>(channel_->start());
}

}  // namespace chiaro
