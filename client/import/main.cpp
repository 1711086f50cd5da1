// `chiaro-import FILE` writes an `ImportResult` to standard output. It is a process of its own so
// that a damaged file which crashes or hangs a parser costs its caller only an error message.
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>

#include "client/import/readers.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro {
namespace {

constexpr size_t file_bytes = 4000 * limits::mebibyte;

// Made ahead, since a signal handler cannot allocate.
std::string crash_answer;
std::string timeout_answer;

pb::ImportResult failure(std::string_view text) {
  pb::ImportResult result;
  result.set_error(one_line(text, limits::text_bytes));
  return result;
}

void answer_signal(int signal) {
  const std::string& answer = signal == SIGXCPU ? timeout_answer : crash_answer;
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

void lower_limit(int resource, rlim_t value) {
  rlimit limit{};
  ::getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, value);
  ::setrlimit(resource, &limit);
}

// The limits grow with the input, so that a small damaged file is stopped soon.
void set_limits(const std::string& file, size_t input_bytes) {
  const size_t seconds = 20 + 2 * input_bytes / limits::mebibyte;
  crash_answer = failure(file + ": the file is damaged; its reader crashed").SerializeAsString();
  timeout_answer =
      failure(fmt::format("{}: the file is damaged; reading it took more than {} s", file, seconds))
          .SerializeAsString();
  handle_fatal_signals(answer_signal);
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, seconds);
#ifndef __SANITIZE_ADDRESS__
  const auto physical = static_cast<size_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  lower_limit(RLIMIT_AS, std::min(4096 * limits::mebibyte + 200 * input_bytes, physical));
#endif
}

void read_model(const std::string& extension, std::string bytes, Builder& builder) {
  // The file's bytes are let go before the meshes are built.
  const auto plain = [&](PlainModel (*read)(std::string_view)) {
    PlainModel model = read(bytes);
    std::string().swap(bytes);
    import_plain(std::move(model), builder);
  };
  if (bytes.empty()) reject("the file is empty");
  if (extension == ".obj") return plain(read_obj);
  if (extension == ".ply") return plain(read_ply);
  if (extension == ".stl") return plain(read_stl);
  if (extension == ".fbx") return import_fbx(std::move(bytes), builder);
  if (extension == ".dae") return import_collada(bytes, builder);
  if (extension == ".gltf" || extension == ".glb" || extension == ".vrm") {
    return import_gltf(std::move(bytes), builder);
  }
  reject(
      "this is not a model; its name must end in .gltf, .glb, .vrm, .obj, .ply, .stl, .fbx or "
      ".dae");
}

pb::ImportResult import_file(const std::filesystem::path& file) {
  std::string bytes = read_file(file, file_bytes);
  const std::string extension = lower_case(file.extension().string());
  // A .gltf file is small beside the buffers that it names.
  set_limits(file.string(), bytes.size() + (extension == ".gltf" ? 256 * limits::mebibyte : 0));
  try {
    Builder builder(file);
    read_model(extension, std::move(bytes), builder);
    return std::move(builder).finish();
  } catch (const Error& error) {
    throw error.in_file(file.string());
  }
}

pb::ImportResult answer_for(const std::string& file) {
  try {
    return import_file(file);
  } catch (const Error& error) {
    return failure(error.what());
  } catch (const std::bad_alloc&) {
    return failure(file + ": the file is damaged or too large; reading it ran out of memory");
  } catch (const std::exception& error) {
    return failure(fmt::format("{}: the file is damaged ({})", file, error.what()));
  }
}

}  // namespace
}  // namespace chiaro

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
  const chiaro::pb::ImportResult result = chiaro::answer_for(argv[1]);
  // From here on a second answer would corrupt the first.
  chiaro::handle_fatal_signals(SIG_DFL);
  return result.SerializeToFileDescriptor(STDOUT_FILENO) ? 0 : 1;
}
