#pragma once

#include <mutex>

#include "server/shading/compiler.h"

namespace chiaro::shading {

// A compiled style, with the values that one live style gives it.
struct StyleInstance {
  std::shared_ptr<const CompiledStyle> compiled;
  LiveStyle live;
  std::vector<glm::vec4> values;
};

// Compiles each structure once for each variant. A style whose numbers have not changed either
// costs one lookup. Safe to call from any thread.
class StyleCache {
 public:
  // When it holds more than the budget, it starts afresh.
  explicit StyleCache(size_t budget_bytes = size_t{64} << 20) : budget_(budget_bytes) {}

  std::shared_ptr<const StyleInstance> get(const pb::Style& style, const CompileContext& context);
  // How many times it has written GLSL.
  uint64_t compile_count() const;

 private:
  // By a serialised style, and then by variant.
  template <typename Entry>
  using Index = std::unordered_map<std::string,
                                   std::vector<std::pair<Variant, std::shared_ptr<const Entry>>>>;

  template <typename Entry>
  std::shared_ptr<const Entry> find(const Index<Entry>& index, const std::string& key,
                                    const Variant& variant) const;
  template <typename Entry>
  void keep(Index<Entry>& index, std::string key, const Variant& variant,
            std::shared_ptr<const Entry> entry, size_t bytes);
  std::shared_ptr<const CompiledStyle> compiled(const pb::Style& style,
                                                const CompileContext& context);

  const size_t budget_;
  mutable std::mutex mutex_;
  Index<CompiledStyle> by_structure_;
  Index<StyleInstance> by_content_;
  size_t bytes_ = 0;
  uint64_t compile_count_ = 0;
};

}  // namespace chiaro::shading
