#include "client/lib/bundle.h"

#include <openssl/evp.h>

#include <algorithm>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/text.h"
#include "proto/schema/writer.h"
#include "proto/schema/yaml.h"

namespace chiaro {
namespace {

constexpr std::string_view heading = "\nblobs:\n";
constexpr std::string_view before_digest = "  \"";
constexpr std::string_view after_digest = "\": ";

// OpenSSL counts in ints. This is whole groups both as bytes and as base64.
constexpr size_t base64_step = size_t{12} << 20;

const unsigned char* as_bytes(const char* text) {
  return reinterpret_cast<const unsigned char*>(text);
}
unsigned char* as_bytes(char* text) { return reinterpret_cast<unsigned char*>(text); }

void append_base64(std::string& text, std::string_view bytes) {
  size_t end = text.size();
  text.resize(end + (bytes.size() + 2) / 3 * 4);
  for (size_t at = 0; at < bytes.size(); at += base64_step) {
    const std::string_view part = bytes.substr(at, base64_step);
    end +=
        EVP_EncodeBlock(as_bytes(&text[end]), as_bytes(part.data()), static_cast<int>(part.size()));
  }
}

std::string from_base64(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
  if (text.size() % 4 != 0) reject("the data is cut short, or is not base64");
  std::string bytes(text.size() / 4 * 3, '\0');
  for (size_t at = 0; at < text.size(); at += base64_step) {
    const std::string_view part = std::string_view(text).substr(at, base64_step);
    if (EVP_DecodeBlock(as_bytes(&bytes[at / 4 * 3]), as_bytes(part.data()),
                        static_cast<int>(part.size())) < 0) {
      reject("the data is not base64");
    }
  }
  bytes.resize(bytes.size() - (text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0));
  return bytes;
}

bool is_base64_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '+' || letter == '/' ||
         letter == '=';
}

}  // namespace

std::string write_bundle(const pb::Scene& scene, const Blobs& blobs) {
  std::string text = emit_yaml(write_message(scene, NamedLists::as_maps));
  if (!blobs.empty()) text += heading.substr(1);
  for (const auto& [digest, blob] : blobs) {
    text.append(before_digest).append(digest).append(after_digest);
    append_base64(text, blob.bytes);
    text += '\n';
    if (text.size() > bundle_bytes) {
      fail(Code::exhausted, "the scene needs more than the {} GiB that a scene file may hold",
           bundle_bytes >> 30);
    }
  }
  return text;
}

Datum lift_blobs(std::string& text) {
  const size_t start = text.find(heading);
  if (start == std::string::npos) return {};
  const std::string_view all = text;
  int number = 2 + static_cast<int>(std::ranges::count(all.substr(0, start), '\n'));
  Datum section{.kind = Datum::Kind::map, .line = number};
  for (size_t at = start + heading.size(); at < all.size();) {
    std::string_view line = all.substr(at, all.find('\n', at) - at);
    at += line.size() + 1;
    ++number;
    if (line.empty()) continue;
    const size_t middle = line.find(after_digest, before_digest.size());
    if (!line.starts_with(before_digest) || middle == std::string_view::npos) return {};
    const std::string digest(line.substr(before_digest.size(), middle - before_digest.size()));
    line.remove_prefix(middle + after_digest.size());
    if (!is_digest(digest) || !std::ranges::all_of(line, is_base64_letter)) return {};
    section.add(digest, {.kind = Datum::Kind::bare, .text = std::string(line), .line = number});
  }
  text.resize(start + 1);
  text.shrink_to_fit();
  return section;
}

void read_blobs(Datum section, const std::string& file, Blobs& blobs) {
  if (section.kind != Datum::Kind::map && section.kind != Datum::Kind::null) {
    throw Error(Code::invalid, "expected a map from digests to data, found " + section.describe(),
                "blobs", section.line);
  }
  for (Datum& entry : section.children) {
    try {
      const std::string digest = lower_case(entry.key);
      if (!is_digest(digest)) reject(R"(expected "sha256:HEX", found {})", in_quotes(entry.key));
      std::string bytes = from_base64(std::move(entry.text));
      expanded_size(bytes);
      blobs[digest] = {.bytes = std::move(bytes),
                       .compressed = true,
                       .origin = fmt::format("{}:{}: blobs", file, entry.line)};
    } catch (const Error& error) {
      throw error.inside("blobs", entry.line);
    }
  }
}

}  // namespace chiaro
