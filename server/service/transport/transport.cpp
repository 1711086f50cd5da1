// Calls come through gRPC's generic, asynchronous interface. Unlike the synchronous one, it lets a
// token be checked before any message is read, a blocked read or write be given up, a cancellation
// be noticed without polling, and pixels be sent without a copy.
#include "server/service/transport/transport.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>
#include <spdlog/spdlog.h>

#include <condition_variable>
#include <optional>
#include <set>
#include <thread>

#include "proto/base/digest.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/parsed_size.h"
#include "server/service/scheduling/memory_budget.h"
#include "server/service/support/failure.h"
#include "server/service/support/metrics.h"
#include "server/service/transport/credentials.h"

namespace chiaro::service {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view service_name = "chiaro.v1.Chiaro";
constexpr std::string_view method_prefix = "/chiaro.v1.Chiaro/";
// The one cause of UNAVAILABLE, shutting down aside, that is no fault of the daemon's.
constexpr const char* rights_changed = "the token's rights have changed";
constexpr uint64_t message_memory = 4096 * limits::mebibyte;

// A tag on the completion queue, whose thread runs and deletes it.
using Completion = std::function<void(bool ok)>;

}  // namespace

// Reflection lists only services that have a method outside the generic interface.
struct ListedService : grpc::Service {
  ListedService() {
    AddMethod(new grpc::internal::RpcServiceMethod("/chiaro.v1.Chiaro/-",
                                                   grpc::internal::RpcMethod::BIDI_STREAMING,
                                                   new grpc::internal::UnknownMethodHandler("")));
  }
};

struct Transport::State {
  const Access& access;
  std::map<std::string, Method> methods;
  std::chrono::seconds stall_limit;
  // Large requests take several times their size once parsed.
  MemoryBudget parsed_requests{"request memory", message_memory};
  std::stop_source closing;
  std::mutex mutex;
  std::condition_variable call_ended;
  uint64_t calls = 0;
  // The client of each call whose handler may be using the daemon.
  std::multiset<std::string> handlers;
  // The same calls themselves, each with its "authorization".
  std::map<std::shared_ptr<Call>, std::string> running;

  ListedService listed;
  grpc::AsyncGenericService service;
  std::unique_ptr<grpc::ServerCompletionQueue> queue;
  std::unique_ptr<grpc::Server> server;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor;
  std::jthread accepting;
  std::jthread reloading;
};

namespace {

// Handlers keep a copy or two of what they are sent.
size_t memory_to_parse(grpc::ByteBuffer& bytes, const Call::Message& message) {
  if (bytes.Length() < limits::chunk_bytes / 16) return 0;
  grpc::ProtoBufferReader reader(&bytes);
  const auto* type = google::protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName(
      message.GetTypeName());
  return std::max(8 * bytes.Length(), 3 * check_parsed_size(*type, reader));
}

// While one user has most of the calls, a few spare ones keep the daemon open to the others, and to
// an operator who wants to cancel some. The caller holds the state's lock.
bool may_use_spare_call(const Transport::State& state, const Caller& caller) {
  constexpr uint64_t spare_calls = 128;
  constexpr uint64_t spare_calls_per_user = 16;
  if (state.calls > calls_at_once + spare_calls) return false;
  std::map<std::string_view, uint64_t> calls;
  for (const auto& entry : state.running) ++calls[entry.first->caller.user_id];
  return calls[caller.user_id] < spare_calls_per_user &&
         std::ranges::any_of(calls,
                             [](const auto& user) { return user.second > calls_at_once / 2; });
}

// Counts a call until gRPC's objects for it are gone.
class CallCount {
 public:
  explicit CallCount(Transport::State& state) : state_(state) {
    const std::lock_guard lock(state_.mutex);
    ++state_.calls;
  }
  ~CallCount() {
    const std::lock_guard lock(state_.mutex);
    --state_.calls;
    state_.call_ended.notify_all();
  }

 private:
  Transport::State& state_;
};

class GrpcCall : public Call, public std::enable_shared_from_this<GrpcCall> {
 public:
  explicit GrpcCall(Transport::State& state)
      : state_(state),
        count_(state),
        on_closing_(state.closing.get_token(), [this] { stop.request_stop(); }) {}

  static void await_next(Transport::State& state) {
    const auto call = std::make_shared<GrpcCall>(state);
    auto* done = new Completion([call](bool) { call->stop.request_stop(); });
    call->context_.AsyncNotifyWhenDone(done);
    auto* arrived = new Completion([call, done](bool ok) {
      // gRPC never returns the tag of a call that did not start.
      if (!ok) return delete done;
      await_next(call->state_);
      call->start();
    });
    state.service.RequestCall(&call->context_, &call->stream_, state.queue.get(), state.queue.get(),
                              arrived);
  }

  bool read(Message& message, Wait wait) override {
    request_memory_.reset();
    if (stop.stop_requested()) fail_as_cancelled();
    stream_.Read(&incoming_, begin(reading_));
    while (!await(reading_, state_.stall_limit)) {
      if (wait != Wait::for_ever) fail(Code::timed_out, "the client stopped sending");
    }
    if (!reading_.ok) return false;
    if (const size_t memory = memory_to_parse(incoming_, message); memory > 32 * limits::mebibyte) {
      request_memory_.emplace(state_.parsed_requests, memory, caller, stop.get_token());
    }
    if (!grpc::GenericDeserialize<grpc::ProtoBufferReader, Message>(&incoming_, &message).ok()) {
      reject("the request is not a valid {}", message.GetTypeName());
    }
    return true;
  }

  void write(Outgoing message, const std::function<bool()>& is_in_the_way) override {
    if (stop.stop_requested()) fail_as_cancelled();
    stream_.Write(buffer_of(std::move(message)), begin(writing_));
    const std::chrono::seconds patience = std::min(5s, state_.stall_limit);
    for (auto waited = patience; !await(writing_, patience); waited += patience) {
      if (waited >= state_.stall_limit || (is_in_the_way && is_in_the_way())) {
        fail(Code::timed_out, "the client stopped reading");
      }
    }
    if (!writing_.ok) fail_as_cancelled();
  }

  void respond(const Message& message) override {
    Outgoing response{message.SerializeAsString()};
    // Nothing limits how long a message that goes with the status may wait.
    if (response.head.size() > limits::chunk_bytes / 16) return write(std::move(response), {});
    response_ = buffer_of(std::move(response));
  }

  void end_with(const Error& reason) override {
    {
      const std::lock_guard lock(mutex_);
      if (!end_reason_) end_reason_ = reason;
    }
    stop.request_stop();
  }

 private:
  struct Operation {
    bool pending = false;
    bool ok = false;
  };

  static grpc::ByteBuffer buffer_of(Outgoing message) {
    const auto kept = std::make_shared<const Outgoing>(std::move(message));
    const auto slice = [&](const void* data, size_t size) {
      using Owner = std::shared_ptr<const Outgoing>;
      return grpc::Slice(
          const_cast<void*>(data), size, [](void* owner) { delete static_cast<Owner*>(owner); },
          new Owner(kept));
    };
    std::vector slices = {slice(kept->head.data(), kept->head.size())};
    if (!kept->tail.empty()) slices.push_back(slice(kept->tail.data(), kept->tail.size()));
    return {slices.data(), slices.size()};
  }

  Completion* begin(Operation& operation) {
    const std::lock_guard lock(mutex_);
    operation.pending = true;
    return new Completion([self = shared_from_this(), &operation](bool ok) {
      const std::lock_guard lock(self->mutex_);
      operation = {.pending = false, .ok = ok};
      self->completed_.notify_all();
    });
  }

  // False if time ran out.
  bool await(const Operation& operation, std::chrono::seconds time) {
    std::unique_lock lock(mutex_);
    if (completed_.wait_for(lock, stop.get_token(), time, [&] { return !operation.pending; })) {
      return true;
    }
    if (stop.stop_requested()) fail_as_cancelled();
    return false;
  }

  std::string_view metadata(const char* key) const {
    const auto found = context_.client_metadata().find(key);
    if (found == context_.client_metadata().end()) return {};
    return {found->second.data(), found->second.size()};
  }

  std::string claimed_name() const { return one_line(metadata("chiaro-user-bin")); }

  std::string& log_field(std::string_view name) {
    return std::ranges::find(log_fields, name, &LogFields::value_type::first)->second;
  }

  // Null if there is no such method.
  const Method* identify() {
    start_ = std::chrono::steady_clock::now();
    const std::string& name = context_.method();
    const auto method = name.starts_with(method_prefix)
                            ? state_.methods.find(name.substr(method_prefix.size()))
                            : state_.methods.end();
    if (method != state_.methods.end()) method_name_ = method->first;
    // The daemon chooses it, so that no client can pass for another in the log.
    const std::string id = random_id().substr(0, 16);
    context_.AddInitialMetadata("chiaro-request-id", id);
    context_.AddTrailingMetadata("chiaro-request-id", id);
    log_fields = {{request_id_field, id},
                  {"method", method_name_},
                  {"user", claimed_name()},
                  {"peer", context_.peer()}};
    return method != state_.methods.end() ? &method->second : nullptr;
  }

  const Method& admit(const Method* method) {
    caller = state_.access.admit(metadata("authorization"), claimed_name());
    caller.peer = context_.peer();
    caller.client = client_id(caller.user_id, caller.peer);
    caller.request_id = log_field(request_id_field);
    log_field("user") = caller.user_name;
    if (!caller.grant.fingerprint.empty()) {
      log_fields.emplace_back("token", caller.grant.fingerprint.substr(0, 8));
    }
    if (method == nullptr) {
      fail(unimplemented, "this version of Chiaro has no method {}", context_.method());
    }
    if (method->writes) caller.check_can_write();
    // One more is always waiting for a client.
    if (state_.calls > calls_at_once + 1 && !may_use_spare_call(state_, caller)) {
      fail(Code::exhausted, "the daemon is at its limit of {} calls at once", calls_at_once);
    }
    if (state_.handlers.count(caller.client) >= calls_per_client) {
      fail(Code::exhausted, "this client is at its limit of {} calls at once", calls_per_client);
    }
    return *method;
  }

  void start() {
    try {
      const Method* method = identify();
      const std::lock_guard lock(state_.mutex);
      if (state_.closing.stop_requested()) fail_as_cancelled();
      std::thread([self = shared_from_this(), &admitted = admit(method)] {
        self->run(admitted);
      }).detach();
      state_.handlers.insert(caller.client);
      state_.running.emplace(shared_from_this(), metadata("authorization"));
    } catch (const std::exception&) {
      finish(current_error());
    }
  }

  void run(const Method& method) {
    std::optional<Error> error;
    try {
      const LogScope scope(log_fields);
      method.handle(*this);
    } catch (const std::exception&) {
      error = current_error();
    }
    request_memory_.reset();
    {
      const std::lock_guard lock(state_.mutex);
      state_.handlers.extract(caller.client);
      state_.running.erase(shared_from_this());
      state_.call_ended.notify_all();
    }
    // A status cannot overtake a message that is stuck.
    std::unique_lock lock(mutex_);
    const auto is_written = [&] { return !writing_.pending; };
    if (!completed_.wait_for(lock, 1s, is_written)) {
      lock.unlock();
      context_.TryCancel();
      lock.lock();
      completed_.wait(lock, is_written);
    }
    if (error && error->code() == Code::cancelled && end_reason_) error = end_reason_;
    lock.unlock();
    finish(error);
  }

  grpc::Status status_of(const Error& error) {
    if (error.code() == Code::cancelled) {
      if (state_.closing.stop_requested())
        return {grpc::UNAVAILABLE, "the daemon is shutting down"};
      // The usual end of a view or a subscription.
      return {grpc::CANCELLED, error.what()};
    }
    if (error.code() == Code::unavailable && error.reason() == rights_changed) {
      spdlog::info("{}", rights_changed);
      return {grpc::UNAVAILABLE, rights_changed};
    }
    if (!error.path().empty()) context_.AddTrailingMetadata("chiaro-path-bin", error.path());
    return {static_cast<grpc::StatusCode>(error.code()), reported(error).what()};
  }

  void finish(const std::optional<Error>& error) {
    const LogScope scope(log_fields);
    const grpc::Status status = error ? status_of(*error) : grpc::Status::OK;
    const char* code = status.ok() ? "OK" : name_of(static_cast<Code>(status.error_code()));
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start_;
    metrics::record_call(method_name_, code, time.count());
    spdlog::debug("ended as {} after {:.4f} s", code, time.count());
    auto* tag = new Completion([self = shared_from_this()](bool) {});
    if (status.ok() && response_) return stream_.WriteAndFinish(*response_, {}, status, tag);
    stream_.Finish(status, tag);
  }

  Transport::State& state_;
  CallCount count_;
  std::stop_callback<std::function<void()>> on_closing_;
  std::string method_name_ = "unknown";
  std::chrono::steady_clock::time_point start_;
  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer incoming_;
  std::optional<MemoryBudget::Share> request_memory_;
  std::optional<grpc::ByteBuffer> response_;
  std::mutex mutex_;
  std::condition_variable_any completed_;
  Operation reading_;
  Operation writing_;
  std::optional<Error> end_reason_;
};

// A call is admitted under the same lock, so it either sees the new tokens or is in this list.
void recheck_tokens(Transport::State& state) {
  std::unique_lock lock(state.mutex);
  const auto calls = state.running;
  lock.unlock();
  for (const auto& [call, authorization] : calls) {
    try {
      if (state.access.grant_for(authorization) == call->caller.grant) continue;
      // Clients reconnect after this, and then have the new rights.
      call->end_with({Code::unavailable, rights_changed});
    } catch (const Error&) {
      call->end_with({Code::unauthenticated, "the token has been withdrawn"});
    }
  }
}

void configure(grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(limits::message_bytes);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(message_memory).SetMaxThreads(32));
  // gRPC unpacks a message whole before it checks the size, even for a health check with no token.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // Find clients that have vanished, with a call open or not, and let clients ping as often as they
  // like.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
}

// What the libraries complain of is a client's fault, and the client is told.
void demote_library_logs() {
  gpr_set_log_function(
      [](gpr_log_func_args* entry) { spdlog::debug("gRPC: {}", one_line(entry->message, 600)); });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        spdlog::debug("protobuf: {}", one_line(message, 600));
      });
}

}  // namespace

Transport::Transport(const Listener& listener, Access& access,
                     std::map<std::string, Method> methods, std::chrono::seconds stall_limit)
    : state_(new State{access, std::move(methods), stall_limit}) {
  demote_library_logs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  configure(builder);
  state_->acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      credentials_of(access));
  builder.RegisterService(&state_->listed);
  builder.RegisterAsyncGenericService(&state_->service);
  state_->queue = builder.AddCompletionQueue();
  state_->server = builder.BuildAndStart();
  if (!state_->server) fail(Code::unavailable, "gRPC cannot start; --log-level debug says why");
  state_->server->GetHealthCheckService()->SetServingStatus(std::string(service_name), true);
  GrpcCall::await_next(*state_);
  std::thread([queue = state_->queue.get()] {
    void* tag = nullptr;
    for (bool ok = false; queue->Next(&tag, &ok);) {
      (*std::unique_ptr<Completion>(static_cast<Completion*>(tag)))(ok);
    }
  }).detach();
  state_->reloading = access.follow_files([this] { recheck_tokens(*state_); });
  state_->accepting = listener.serve([this](int socket, const std::stop_token& /*stop*/) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection;
    connection.fd = socket;
    state_->acceptor->HandleNewConnection(&connection);
  });
}

void Transport::set_healthy(bool healthy) const {
  state_->server->GetHealthCheckService()->SetServingStatus(healthy);
}

Transport::~Transport() {
  state_->accepting = {};
  state_->reloading = {};
  state_->server->GetHealthCheckService()->Shutdown();
  state_->closing.request_stop();
  std::unique_lock lock(state_->mutex);
  state_->call_ended.wait(lock, [&] { return state_->handlers.empty(); });
  state_->call_ended.wait_for(lock, 2s, [&] { return state_->calls <= 1; });
  // gRPC runs on until the process ends. Its shutdown would end calls that are just arriving as
  // CANCELLED, which clients do not retry.
}

}  // namespace chiaro::service
