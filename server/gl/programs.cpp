#include "server/gl/programs.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>

#include "proto/base/digest.h"
#include "proto/base/embedded.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/base/text.h"

namespace chiaro {

std::span<const EmbeddedFile> shader_files();

namespace gl {
namespace {

// A program can take megabytes. Past the usual number, only those in recent use stay.
constexpr size_t usual_programs = 96;
constexpr size_t max_programs = 512;
constexpr uint64_t recent_samples = 32;
constexpr size_t max_binaries = 256;

void expand(std::string_view text, std::set<std::string>& included, std::string& result) {
  constexpr std::string_view directive = "#include \"";
  for (const std::string& line : split(text, '\n')) {
    if (!line.starts_with(directive)) {
      result += line + '\n';
      continue;
    }
    const std::string name = line.substr(directive.size(), line.size() - directive.size() - 1);
    const auto file = std::ranges::find(shader_files(), name, &EmbeddedFile::name);
    if (file == shader_files().end()) fail(Code::internal, "there is no shader file {}", name);
    if (included.insert(name).second) expand(file->text, included, result);
  }
}

Handle compile(GLenum stage, const std::string& text) {
  std::set<std::string> included;
  std::string source = "#version 450 core\n";
  expand(text, included, source);
  if (const char* folder = std::getenv("CHIARO_DUMP_SHADERS")) {
    const std::string name = digest_of(source).substr(digest_prefix.size(), 16);
    write_file(
        std::filesystem::path(folder) / (name + (stage == GL_VERTEX_SHADER ? ".vert" : ".frag")),
        source);
  }
  Handle shader(glCreateShader(stage), [](GLuint old) { glDeleteShader(old); });
  const char* pointer = source.c_str();
  glShaderSource(shader.get(), 1, &pointer, nullptr);
  glCompileShader(shader.get());
  GLint compiled = GL_FALSE;
  glGetShaderiv(shader.get(), GL_COMPILE_STATUS, &compiled);
  if (compiled == GL_TRUE) return shader;
  std::array<char, 1024> log{};
  glGetShaderInfoLog(shader.get(), log.size(), nullptr, log.data());
  fail(Code::internal, "the driver cannot compile a shader: {}", log.data());
}

Handle make_program() {
  return {glCreateProgram(), [](GLuint old) { glDeleteProgram(old); }};
}

bool is_linked(const Handle& program) {
  GLint linked = GL_FALSE;
  glGetProgramiv(program.get(), GL_LINK_STATUS, &linked);
  return linked == GL_TRUE;
}

BinaryCache::Binary binary_of(const Handle& program) {
  GLint size = 0;
  glGetProgramiv(program.get(), GL_PROGRAM_BINARY_LENGTH, &size);
  BinaryCache::Binary binary{.bytes = std::vector<char>(size)};
  glGetProgramBinary(program.get(), size, nullptr, &binary.format, binary.bytes.data());
  return binary;
}

// A driver may refuse any binary.
std::optional<Handle> load(const BinaryCache::Binary& binary) {
  Handle program = make_program();
  glProgramBinary(program.get(), binary.format, binary.bytes.data(),
                  static_cast<GLsizei>(binary.bytes.size()));
  if (!is_linked(program)) return {};
  return program;
}

Handle link(const std::string& vertex, const std::string& fragment) {
  const std::array stages{compile(GL_VERTEX_SHADER, vertex), compile(GL_FRAGMENT_SHADER, fragment)};
  Handle program = make_program();
  glProgramParameteri(program.get(), GL_PROGRAM_BINARY_RETRIEVABLE_HINT, GL_TRUE);
  for (const Handle& stage : stages) glAttachShader(program.get(), stage.get());
  glLinkProgram(program.get());
  for (const Handle& stage : stages) glDetachShader(program.get(), stage.get());
  if (is_linked(program)) return program;
  std::array<char, 1024> log{};
  glGetProgramInfoLog(program.get(), log.size(), nullptr, log.data());
  fail(Code::internal, "the driver cannot link a shader: {}", log.data());
}

}  // namespace

bool BinaryCache::is_supported() {
  GLint formats = 0;
  glGetIntegerv(GL_NUM_PROGRAM_BINARY_FORMATS, &formats);
  return formats > 0;
}

void BinaryCache::put(const std::string& key, Binary binary) {
  const std::lock_guard lock(mutex_);
  if (binaries_.size() >= max_binaries) binaries_.clear();
  binaries_[key] = std::move(binary);
}

std::optional<BinaryCache::Binary> BinaryCache::take(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = binaries_.extract(key);
  if (found.empty()) return {};
  return std::move(found.mapped());
}

Handle Programs::make(const std::string& vertex, const std::string& fragment) {
  const std::string key = vertex + '\0' + fragment;
  if (const auto binary = options_.compiles_ahead ? std::nullopt : options_.binaries.take(key)) {
    if (auto program = load(*binary)) return std::move(*program);
  }
  const bool for_cpu = options_.software && std::getenv("CHIARO_GPU_SHADERS") == nullptr;
  const std::string preamble = for_cpu ? "#define SOFTWARE\n" : "";
  Handle program = link(preamble + vertex, preamble + fragment);
  if (!options_.compiles_ahead) return program;
  const BinaryCache::Binary binary = binary_of(program);
  options_.binaries.put(key, binary);
  // Drawing with what the other context will load makes the driver cache the code that it will
  // need.
  return load(binary).value_or(std::move(program));
}

void Programs::make_room() {
  while (entries_.size() >= (options_.compiles_ahead ? usual_programs / 3 : usual_programs)) {
    const auto oldest = std::ranges::min_element(
        entries_, {}, [](const auto& old) { return old.second.last_sample; });
    if (entries_.size() < max_programs && oldest->second.last_sample + recent_samples > sample_)
      return;
    entries_.erase(oldest);
  }
}

void Programs::use(uint64_t hash, const std::string& vertex, const std::string& fragment) {
  const auto [first, last] = entries_.equal_range(hash);
  auto entry = std::find_if(first, last, [&](const auto& known) {
    return known.second.vertex == vertex && known.second.fragment == fragment;
  });
  if (entry == last) {
    make_room();
    entry = entries_.emplace(hash, Entry{vertex, fragment, make(vertex, fragment)});
    ++compiled_;
  }
  entry->second.last_sample = sample_;
  glUseProgram(entry->second.program.get());
}

}  // namespace gl
}  // namespace chiaro
