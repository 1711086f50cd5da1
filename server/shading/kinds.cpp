#include "server/shading/kinds.h"

#include <kind_tables.inc>

#include "proto/base/error.h"

namespace chiaro::shading {
namespace {

template <typename Kind>
std::vector<const Kind*> by_field_number(MessageType type, const KindsByName<Kind>& kinds) {
  std::vector<const Kind*> numbered;
  for (const auto& [name, kind] : kinds) {
    const size_t number = field_named(type, name)->number();
    numbered.resize(std::max(numbered.size(), number + 1));
    numbered[number] = kind;
  }
  return numbered;
}

template <typename Kind>
const Kind& kind_at(const std::vector<const Kind*>& kinds, const Message& message, int number) {
  if (number < std::ssize(kinds) && kinds[number] != nullptr) return *kinds[number];
  fail(Code::internal, "there is no shader code for {}", field_of(message, number)->full_name());
}

}  // namespace

const LayerKind& layer_kind(const pb::Layer& layer) {
  static const LayerKind fill{
      .is_opaque = [](const pb::Layer&, scene::AssetLibrary&) { return true; }};
  static const auto kinds = by_field_number(pb::Layer::descriptor(), layer_kinds());
  return layer.kind_case() == pb::Layer::KIND_NOT_SET ? fill
                                                      : kind_at(kinds, layer, layer.kind_case());
}

const SignalKind& signal_kind(const pb::Signal& signal) {
  static const auto kinds = by_field_number(pb::Signal::descriptor(), signal_kinds());
  const bool is_unset = signal.kind_case() == pb::Signal::KIND_NOT_SET;
  return kind_at(kinds, signal, is_unset ? pb::Signal::kDiffuse : signal.kind_case());
}

SignalOutput displayed(const pb::Signal& signal) {
  if (signal.kind_case() == pb::Signal::KIND_NOT_SET) return {signal, {{0, 1}}};
  const SignalKind& kind = signal_kind(signal);
  SignalOutput shown{signal, kind.display_range};
  if (kind.adjust_display != nullptr) kind.adjust_display(shown);
  return shown;
}

}  // namespace chiaro::shading
