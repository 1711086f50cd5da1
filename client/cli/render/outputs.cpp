#include "client/cli/render/outputs.h"

#include <algorithm>
#include <array>
#include <map>

#include "client/cli/session/sources.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/schema/check.h"
#include "proto/schema/reader.h"
#include "proto/schema/yaml.h"

namespace chiaro::cli {
namespace fs = std::filesystem;
namespace {

constexpr std::array exr_passes = {"depth", "normal", "object", "material",
                                   "lines", "shadow", "layers"};

pb::Encoding encoding_for(const Arguments& arguments) {
  const double depth = arguments.depth.value_or(8);
  if (depth != 8 && depth != 16) reject("--depth: expected 8 or 16, found {}", depth);
  if (is_video(arguments.output)) {
    if (depth != 8) reject("--depth: a video has 8 bits; write .png or .exr frames");
    return pb::ENCODING_PNG;
  }
  const std::string extension = lower_case(fs::path(arguments.output).extension().string());
  if (extension == ".png" || (extension.empty() && is_stream(arguments.output))) {
    return depth == 16 ? pb::ENCODING_PNG16 : pb::ENCODING_PNG;
  }
  if (extension == ".jpg" || extension == ".jpeg") {
    if (depth != 8) reject("--depth: a JPEG file has 8 bits; write a .png or an .exr");
    return pb::ENCODING_JPEG;
  }
  if (extension != ".exr") {
    reject("{}: the name must end in .png, .jpg or .exr, or in .mp4, .webm, .mov or .gif",
           arguments.output);
  }
  if (arguments.depth == 8) reject("--depth: an EXR file holds floats; write a .png for 8 bits");
  return pb::ENCODING_EXR;
}

pb::RenderSettings settings_for(const Arguments& arguments) {
  pb::RenderSettings settings;
  if (arguments.size) {
    settings.set_width(in_range(arguments.size->first, 1, limits::frame_side, "--size"));
    settings.set_height(in_range(arguments.size->second, 1, limits::frame_side, "--size"));
    if (uint64_t{settings.width()} * settings.height() > limits::frame_pixels) {
      reject("--size: {}x{} is more than the limit of {} pixels", settings.width(),
             settings.height(), limits::frame_pixels);
    }
  }
  if (arguments.samples) {
    settings.set_samples(in_range(*arguments.samples, 1, limits::samples, "--samples"));
  }
  settings.set_time(arguments.time.value_or(0));
  settings.set_encoding(encoding_for(arguments));
  return settings;
}

// Reads one item of --aov: either adds an EXR pass to `settings`, or returns the signal.
std::optional<pb::Signal> read_aov(const Datum& item, pb::RenderSettings& settings) {
  const std::string word = lower_case(item.text);
  const bool is_pass = word == "all" || std::ranges::count(exr_passes, word) != 0;
  if (is_pass && settings.encoding() == pb::ENCODING_EXR) {
    for (const char* pass : exr_passes) {
      if ((word == pass || word == "all") && std::ranges::count(settings.passes(), pass) == 0) {
        settings.add_passes(pass);
      }
    }
    return {};
  }
  if (is_pass && pb::Signal::descriptor()->FindFieldByName(word) == nullptr) {
    reject("`{}` needs an .exr file as the output", word);
  }
  pb::Signal signal;
  read_message(item, signal);
  return signal;
}

}  // namespace

bool is_stream(const fs::path& file) {
  std::error_code ignored;
  return file == "/dev/stdout" || fs::is_other(file, ignored);
}

fs::path Output::named_like(const fs::path& file) const {
  return signal.empty() ? file
                        : fs::path(file).replace_extension(signal + file.extension().string());
}

std::vector<Output> plan_outputs(const Arguments& arguments, Assets& assets) {
  pb::RenderSettings settings = settings_for(arguments);
  std::vector<pb::Signal> signals;
  try {
    for (const std::string& list : arguments.aovs) {
      const Datum items = parse_yaml_value(list.starts_with('[') ? list : "[" + list + "]");
      if (items.children.empty()) reject("name a signal, such as `curvature`");
      for (const Datum& item : items.children) {
        auto signal = read_aov(item, settings);
        if (!signal) continue;
        assets.resolve(*signal, {});
        check_fields(*signal);
        signals.push_back(*signal);
      }
    }
  } catch (const Error& error) {
    reject("--aov: {}", error.what());
  }
  if (signals.empty() || settings.encoding() == pb::ENCODING_EXR) {
    settings.mutable_signal_passes()->Add(signals.begin(), signals.end());
    return {{.settings = settings}};
  }
  std::vector<Output> outputs;
  std::map<std::string, int> uses;
  for (const pb::Signal& signal : signals) {
    std::string name = field_of(signal, signal.kind_case())->name();
    if (const int use = ++uses[name]; use > 1) name += fmt::format("-{}", use);
    *settings.mutable_show() = signal;
    outputs.push_back({settings, signals.size() == 1 ? "" : name});
  }
  return outputs;
}

}  // namespace chiaro::cli
