// gRPC's C++ interface can only watch files, and would serve a certificate whose key has not been
// replaced yet. Its C interface asks before each handshake, so it gets only pairs that were
// checked.
#include "server/service/transport/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

namespace chiaro::service {
namespace {

class RenewableCredentials : public grpc::ServerCredentials {
 public:
  explicit RenewableCredentials(const Access& access) : source_(new Source{access}) {}

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  struct Source {
    const Access& access;
    std::mutex mutex;
    std::shared_ptr<const Certificate> served;
  };

  static grpc_ssl_certificate_config_reload_status fetch(
      void* data, grpc_ssl_server_certificate_config** config) {
    Source& source = *static_cast<Source*>(data);
    const std::lock_guard lock(source.mutex);
    const auto current = source.access.certificate();
    if (std::exchange(source.served, current) == current) {
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    }
    const grpc_ssl_pem_key_cert_pair pair{current->private_key.c_str(), current->chain.c_str()};
    // gRPC 1.51 aborts without roots for client certificates, though none is ever asked for.
    *config = grpc_ssl_server_certificate_config_create(pair.cert_chain, &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE, fetch, source_.get()));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  std::unique_ptr<Source> source_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> credentials_of(const Access& access) {
  if (!access.certificate()) return grpc::InsecureServerCredentials();
  return std::make_shared<RenewableCredentials>(access);
}

}  // namespace chiaro::service
