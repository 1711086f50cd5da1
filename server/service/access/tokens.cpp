#include "server/service/access/tokens.h"

#include <fnmatch.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <set>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

namespace chiaro::service {
namespace {

// Splits at blanks outside double quotes, and drops the quotes.
std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  bool quoted = false;
  for (const char letter : text) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted && (letter == ' ' || letter == '\t')) {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  if (quoted) reject("a quotation mark is not closed");
  std::erase(words, "");
  return words;
}

void check_token(std::string_view token) {
  if (lower_case(token) == "read-only") reject("the token is missing");
  if (token.size() > limits::text_bytes ||
      !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
    reject("a token is at most {} printable ASCII characters", limits::text_bytes);
  }
}

// `text` is the rest of a line after its token.
Grant read_rights(std::string_view text) {
  constexpr size_t name_bytes = 100;
  Grant grant;
  for (const std::string& word : words_of(text)) {
    const size_t equals = word.find('=');
    const std::string key = lower_case(word.substr(0, equals == word.npos ? equals : equals + 1));
    const std::string value = word.substr(key.size());
    if (key == "read-only") {
      grant.read_only = true;
    } else if (key == "operator") {
      grant.is_operator = true;
    } else if (key == "name=") {
      if (!grant.name.empty()) reject("a token has one name");
      if (value.empty() || value.size() > name_bytes || one_line(value) != value) {
        reject("a name is 1 to {} bytes of printable text", name_bytes);
      }
      grant.name = value;
    } else if (key == "scenes=") {
      for (const std::string& pattern : split(value, ',')) {
        if (!pattern.empty()) grant.scene_patterns.push_back(pattern);
      }
      if (value.find_first_not_of(',') == value.npos || !is_utf8(value)) {
        reject("scenes= needs a pattern, such as scenes=film/*");
      }
    } else {
      reject("only read-only, operator, name=NAME and scenes=PATTERN may follow a token");
    }
  }
  if (grant.is_operator && grant.is_limited()) {
    reject("an operator's token cannot be limited to scenes");
  }
  return grant;
}

}  // namespace

bool Grant::reaches(const std::string& scene) const {
  if (!is_limited()) return true;
  if (scene.size() > limits::text_bytes || scene.find('\0') != scene.npos) return false;
  return std::ranges::any_of(scene_patterns, [&](const std::string& pattern) {
    return ::fnmatch(pattern.c_str(), scene.c_str(), 0) == 0;
  });
}

TokenList::TokenList(const std::string& text, const std::string& file) {
  std::set<std::string> faulty;
  int number = 0;
  for (const std::string& raw : split(text, '\n')) {
    ++number;
    const std::string_view line = trimmed(raw);
    if (line.empty() || line.starts_with('#')) continue;
    const std::string_view token = line.substr(0, line.find_first_of(" \t"));
    const std::string digest = digest_of(token);
    try {
      Grant grant = read_rights(line.substr(token.size()));
      check_token(token);
      grant.fingerprint = digest.substr(digest_prefix.size(), 16);
      add({digest, std::move(grant)});
    } catch (const Error& error) {
      faults_.push_back(fmt::format("{}:{}: {}", file, number, error.what()));
      faulty.insert(digest);
    }
  }
  std::erase_if(entries_, [&](const Entry& entry) { return faulty.contains(entry.digest); });
}

void TokenList::add(Entry entry) {
  const auto twin = std::ranges::find(entries_, entry.digest, &Entry::digest);
  if (twin == entries_.end()) return entries_.push_back(std::move(entry));
  // A token that is listed twice is read-only if either line says so.
  twin->grant.read_only = entry.grant.read_only = twin->grant.read_only || entry.grant.read_only;
  if (twin->grant != entry.grant) reject("an earlier line gives this token other rights");
}

std::optional<Grant> TokenList::find(std::string_view token) const {
  // Digests all have one length, and every one is compared, so timing gives nothing away.
  const std::string digest = digest_of(token);
  const Entry* found = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(digest.data(), entry.digest.data(), digest.size()) == 0) found = &entry;
  }
  return found != nullptr ? std::optional(found->grant) : std::nullopt;
}

bool TokenList::has_name(const std::string& name) const {
  return !name.empty() && std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.grant.name == name;
  });
}

bool TokenList::has_operator() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.grant.is_operator; });
}

}  // namespace chiaro::service
