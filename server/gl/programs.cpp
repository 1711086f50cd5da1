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

constexpr size_t max_programs = 512;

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

Handle link(const std::string& vertex, const std::string& fragment) {
  const std::array stages{compile(GL_VERTEX_SHADER, vertex), compile(GL_FRAGMENT_SHADER, fragment)};
  Handle program(glCreateProgram(), [](GLuint old) { glDeleteProgram(old); });
  for (const Handle& stage : stages) glAttachShader(program.get(), stage.get());
  glLinkProgram(program.get());
  for (const Handle& stage : stages) glDetachShader(program.get(), stage.get());
  GLint linked = GL_FALSE;
  glGetProgramiv(program.get(), GL_LINK_STATUS, &linked);
  if (linked == GL_TRUE) return program;
  std::array<char, 1024> log{};
  glGetProgramInfoLog(program.get(), log.size(), nullptr, log.data());
  fail(Code::internal, "the driver cannot link a shader: {}", log.data());
}

}  // namespace

void Programs::use(const std::string& vertex, const std::string& fragment) {
  const std::string key = vertex + '\0' + fragment;
  auto entry = entries_.find(key);
  if (entry == entries_.end()) {
    if (entries_.size() >= max_programs) {
      entries_.erase(std::ranges::min_element(entries_, {},
                                              [](const auto& old) { return old.second.last_use; }));
    }
    entry = entries_.emplace(key, Entry{link(preamble_ + vertex, preamble_ + fragment)}).first;
    ++compiled_;
  }
  entry->second.last_use = ++uses_;
  glUseProgram(entry->second.program.get());
}

}  // namespace gl
}  // namespace chiaro
