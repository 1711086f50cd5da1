#include "client/cli/farm/snapshot.h"

#include "client/lib/bundle.h"
#include "proto/base/text.h"
#include "proto/schema/writer.h"

namespace chiaro::cli {
namespace {

// YAML on one line.
std::string flow_text(const google::protobuf::Value& value) {
  std::vector<std::string> parts;
  if (value.has_list_value()) {
    for (const auto& item : value.list_value().values()) parts.push_back(flow_text(item));
    return "[" + joined(parts) + "]";
  }
  if (value.has_struct_value()) {
    for (const auto& [key, item] : value.struct_value().fields()) {
      parts.push_back(in_quotes(key) + ": " + flow_text(item));
    }
    return "{" + joined(parts) + "}";
  }
  if (value.has_string_value()) return in_quotes(value.string_value());
  if (value.has_number_value()) return fmt::format("{}", value.number_value());
  return value.has_bool_value() ? fmt::format("{}", value.bool_value()) : "null";
}

// The items of --aov, with digests in place of the files that the user named.
std::vector<std::string> aovs_of(const std::vector<Output>& outputs) {
  std::vector<std::string> items;
  const auto add = [&](const pb::Signal& signal) {
    items.push_back(flow_text(to_wire(write_message(signal, NamedLists::in_order))));
  };
  for (const Output& output : outputs) {
    const pb::RenderSettings& settings = output.settings;
    items.insert(items.end(), settings.passes().begin(), settings.passes().end());
    for (const pb::Signal& signal : settings.signal_passes()) add(signal);
    if (settings.has_show()) add(settings.show());
  }
  return items;
}

std::vector<std::string> flags_of(const Sequence& sequence) {
  std::vector<std::string> flags = {"--fps=" + sequence.rate.text()};
  const pb::RenderSettings& settings = sequence.outputs.front().settings;
  if (settings.width() != 0) {
    flags.push_back(fmt::format("--size={}x{}", settings.width(), settings.height()));
  }
  if (settings.samples() != 0) flags.push_back(fmt::format("--samples={}", settings.samples()));
  if (settings.encoding() == pb::ENCODING_PNG16) flags.emplace_back("--depth=16");
  if (sequence.turn) {
    flags.push_back(
        fmt::format("--turntable-range={}-{}", sequence.turn->first, sequence.turn->last));
  }
  if (const auto aovs = aovs_of(sequence.outputs); !aovs.empty()) {
    flags.push_back("--aov=" + joined(aovs));
  }
  for (const pb::Edit& edit : sequence.scene().overrides()) {
    flags.push_back("--set=" + edit.set().path() + "=" + flow_text(edit.set().value()));
  }
  return flags;
}

}  // namespace

std::vector<std::string> write_snapshot(Sequence& sequence, const std::filesystem::path& file,
                                        const std::filesystem::path& frame_pattern,
                                        Session& session) {
  pb::Scene scene = sequence.scene().document();
  std::vector<std::string> warnings;
  if (sequence.revision != 0)
    sequence.blobs.merge(salvage_blobs(scene, session.server(), warnings));
  session.warn_all(warnings);
  compress_blobs(sequence.blobs);
  const std::string text = write_bundle(scene, sequence.blobs);
  session.uninterrupted([&] { write_file(file, text, Sync::to_disk); });

  std::vector<std::string> words = flags_of(sequence);
  words.insert(words.begin(), {"render", file, "--output=" + frame_pattern.string(), "--resume"});
  return words;
}

}  // namespace chiaro::cli
