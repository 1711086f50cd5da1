#include "client/lib/endpoint.h"

#include <gtest/gtest.h>

namespace chiaro {
namespace {

TEST(Endpoint, OnlyLocalAddressesAreInClearByDefault) {
  for (const char* address : {"unix:/a", "localhost:1", "127.0.0.1:1", "127.8.9.1:1", "[::1]:1"}) {
    EXPECT_FALSE(uses_tls({.address = address, .token = "secret"})) << address;
    EXPECT_TRUE(uses_tls({.address = address, .tls = true})) << address;
  }
  for (const char* address : {"box.example:1", "192.0.2.1:1", "[2001:db8::1]:1",
                              "127.0.0.1.example:1", "localhost.example:1"}) {
    EXPECT_TRUE(uses_tls({.address = address, .token = "secret"})) << address;
    EXPECT_FALSE(uses_tls({.address = address, .insecure = true})) << address;
  }
}

}  // namespace
}  // namespace chiaro
