#include "server/shading/style_cache.h"

namespace chiaro::shading {
namespace {

// Keeps the search through one style's variants short. The oldest goes first.
constexpr size_t max_variants = 64;
// About how many bytes an entry takes for each byte of its serialised style or its GLSL.
constexpr size_t expansion = 16;

}  // namespace

template <typename Entry>
std::shared_ptr<const Entry> StyleCache::find(const Index<Entry>& index, const std::string& key,
                                              const Variant& variant) const {
  const std::lock_guard lock(mutex_);
  const auto found = index.find(key);
  if (found == index.end()) return nullptr;
  for (const auto& [known, entry] : found->second) {
    if (known == variant) return entry;
  }
  return nullptr;
}

template <typename Entry>
void StyleCache::keep(Index<Entry>& index, std::string key, const Variant& variant,
                      std::shared_ptr<const Entry> entry, size_t bytes) {
  const std::lock_guard lock(mutex_);
  if (bytes_ > budget_) {
    by_structure_.clear();
    by_content_.clear();
    bytes_ = 0;
  }
  bytes_ += sizeof(Entry) + expansion * bytes + variant.view->size() + variant.roles.size();
  auto& variants = index[std::move(key)];
  if (variants.size() == max_variants) variants.erase(variants.begin());
  variants.emplace_back(variant, std::move(entry));
}

std::shared_ptr<const CompiledStyle> StyleCache::compiled(const pb::Style& style,
                                                          const CompileContext& context) {
  pb::Style stripped = structure_of(style);
  std::string key = stripped.SerializePartialAsString();
  if (auto known = find(by_structure_, key, context.variant)) return known;
  auto result = compile_style(Structure(std::move(stripped)), context);
  keep(by_structure_, std::move(key), context.variant, result, result->text.size());
  const std::lock_guard lock(mutex_);
  ++compile_count_;
  return result;
}

std::shared_ptr<const StyleInstance> StyleCache::get(const pb::Style& style,
                                                     const CompileContext& context) {
  // Reused, since this runs for every style in every frame.
  thread_local std::string key;
  style.SerializePartialToString(&key);
  if (auto known = find(by_content_, key, context.variant)) return known;
  // `LiveStyle` cannot move, so the instance is made in place.
  const std::shared_ptr<StyleInstance> instance(
      new StyleInstance{compiled(style, context), LiveStyle(style)});
  instance->values = instance->compiled->values_of(instance->live);
  const size_t bytes = key.size();
  keep<StyleInstance>(by_content_, std::exchange(key, {}), context.variant, instance, bytes);
  return instance;
}

uint64_t StyleCache::compile_count() const {
  const std::lock_guard lock(mutex_);
  return compile_count_;
}

}  // namespace chiaro::shading
