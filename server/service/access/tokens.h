// The token file: which secrets are accepted, and what each allows. docs/access.md has its format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace chiaro::service {

// What a token allows.
struct Grant {
  // Tells tokens apart in stored history, which must not hold the tokens themselves.
  std::string fingerprint;
  // Empty if the client says who its user is.
  std::string name;
  bool read_only = false;
  bool is_operator = false;
  // Shell patterns; empty for every scene.
  std::vector<std::string> scene_patterns;

  bool is_limited() const { return !scene_patterns.empty(); }
  bool reaches(const std::string& scene) const;
  bool operator==(const Grant&) const = default;
};

class TokenList {
 public:
  TokenList() = default;
  // A token that stands on a malformed line is left out, and `faults` says why.
  TokenList(const std::string& text, const std::string& file);

  // Takes the same time whichever token matches.
  std::optional<Grant> find(std::string_view token) const;
  bool has_name(const std::string& name) const;
  bool has_operator() const;
  size_t size() const { return entries_.size(); }
  // "FILE:LINE: cause". They never repeat a line, which may hold a secret.
  const std::vector<std::string>& faults() const { return faults_; }

 private:
  struct Entry {
    std::string digest;
    Grant grant;
  };

  void add(Entry entry);

  std::vector<Entry> entries_;
  std::vector<std::string> faults_;
};

}  // namespace chiaro::service
