// `chiaro-import FILE` writes an `ImportResult` to standard output. It is a process of its own so
// that a damaged file which crashes or hangs a parser costs its caller only an error message.
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <set>

#include "client/import/readers.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::importer {
namespace {

constexpr size_t file_bytes = 4000 * limits::mebibyte;

// Serialised in advance, since a signal handler cannot allocate.
std::string crash_result;
std::string timeout_result;

pb::ImportResult failure(std::string_view text) {
  pb::ImportResult result;
  result.set_error(one_line(text, limits::text_bytes));
  return result;
}

void write_result_on_signal(int signal) {
  const std::string& answer = signal == SIGXCPU ? timeout_result : crash_result;
  _exit(::write(STDOUT_FILENO, answer.data(), answer.size()) < 0 ? 1 : 0);
}

void handle_fatal_signals(void (*handler)(int)) {
  // A stack that has overflowed has no room for the handler.
  static std::array<char, 1 << 16> spare_stack;
  const stack_t stack{.ss_sp = spare_stack.data(), .ss_size = spare_stack.size()};
  ::sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK;
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGXCPU}) {
    ::sigaction(signal, &action, nullptr);
  }
}

// Sets CPU and memory limits that grow with the bytes read, so that a small damaged file is stopped
// soon.
class ResourceLimits {
 public:
  ResourceLimits() {
    ::getrlimit(RLIMIT_CPU, &given_time_);
    ::getrlimit(RLIMIT_AS, &given_memory_);
  }

  std::string read(const std::filesystem::path& file) {
    std::string bytes = read_file(file, file_bytes);
    if (files_.insert(std::filesystem::canonical(file)).second) bytes_ += bytes.size();
    set(RLIMIT_CPU, given_time_, 20 + 2 * bytes_ / limits::mebibyte);
    // Sanitizers reserve terabytes of address space.
#ifndef CHIARO_SANITIZED
    const auto physical = static_cast<size_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
    set(RLIMIT_AS, given_memory_, std::min(4096 * limits::mebibyte + 200 * bytes_, physical));
#endif
    return bytes;
  }

 private:
  static void set(int resource, rlimit given, rlim_t value) {
    given.rlim_cur = std::min(given.rlim_cur, value);
    ::setrlimit(resource, &given);
  }

  rlimit given_time_{};
  rlimit given_memory_{};
  std::set<std::filesystem::path> files_;
  size_t bytes_ = 0;
};

pb::ImportResult import_file(const std::filesystem::path& file,
                             std::set<std::filesystem::path>& companions) {
  const auto answer = [&](const char* cause) {
    return failure(file.string() + ": the file is damaged; " + cause).SerializeAsString();
  };
  crash_result = answer("its reader crashed");
  timeout_result = answer("reading it takes too long for its size");
  handle_fatal_signals(write_result_on_signal);
  const rlimit no_core{};
  ::setrlimit(RLIMIT_CORE, &no_core);

  ResourceLimits resources;
  std::string bytes = resources.read(file);
  const auto read_companion = [&](const std::string& name) {
    const auto found =
        find_companion(file.has_parent_path() ? file.parent_path() : ".", name, companions);
    return found ? std::optional(resources.read(*found)) : std::nullopt;
  };
  try {
    return import_bytes(file, std::move(bytes), read_companion);
  } catch (const Error& error) {
    throw error.in_file(file.string());
  }
}

pb::ImportResult import_or_error(const std::string& file,
                                 std::set<std::filesystem::path>& companions) {
  try {
    return import_file(file, companions);
  } catch (const Error& error) {
    return failure(error.what());
  } catch (const std::bad_alloc&) {
    return failure(file + ": the file is damaged or too large; reading it ran out of memory");
  } catch (const std::exception& error) {
    return failure(fmt::format("{}: the file is damaged ({})", file, error.what()));
  }
}

}  // namespace
}  // namespace chiaro::importer

int main(int argc, char** argv) {
  if (argc != 2 || std::string_view(argv[1]) == "--help") {
    std::fputs(
        "usage: chiaro-import FILE\n"
        "Reads a model for `chiaro`, and writes a chiaro.v1.ImportResult to standard output.\n",
        argc == 2 ? stdout : stderr);
    return argc == 2 ? 0 : 2;
  }
  // Reusing freed arrays is much cheaper than having the kernel clear fresh pages for each.
  ::mallopt(M_MMAP_MAX, 0);
  ::mallopt(M_TRIM_THRESHOLD, -1);
  std::set<std::filesystem::path> companions;
  chiaro::pb::ImportResult result = chiaro::importer::import_or_error(argv[1], companions);
  for (const std::filesystem::path& file : companions) result.add_companions(file.string());
  // From here on, a result written by a signal handler would corrupt the real one.
  chiaro::importer::handle_fatal_signals(SIG_DFL);
  return result.SerializeToFileDescriptor(STDOUT_FILENO) ? 0 : 1;
}
