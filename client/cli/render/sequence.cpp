#include "client/cli/render/sequence.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/schema/edit.h"
#include "proto/schema/references.h"

namespace chiaro::cli {
namespace {

constexpr double seconds_for_a_turn = 4;

// Deterministic serialisation; maps are otherwise written in a different order each time.
std::string stable_bytes(const Message& message) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream stream(&sink);
    stream.SetSerializationDeterministic(true);
    message.SerializeToCodedStream(&stream);
  }
  return bytes;
}

// Yaw and pitch, from which a turntable starts.
std::array<double, 2> orbit_in(const pb::RenderRequest& request) {
  pb::Scene scene;
  *scene.mutable_camera() = request.document().camera();
  for (const pb::Edit& edit : request.overrides()) {
    if (lower_case(parse_path(edit.set().path()).front().name) == "camera") {
      apply_override(scene, edit);
    }
  }
  const auto& orbit = scene.camera().orbit();
  return orbit.size() == 2 ? std::array{orbit[0], orbit[1]} : std::array{0.0, 0.0};
}

FrameList consecutive_frames(int first, double count) {
  if (count > max_frames) reject("this is more than the limit of {} frames", max_frames);
  FrameList frames(static_cast<size_t>(std::max(count, 1.0)));
  std::iota(frames.begin(), frames.end(), first);
  return frames;
}

}  // namespace

Sequence::Sequence(const Arguments& arguments, std::filesystem::path frame_pattern,
                   Session& session)
    : rate(arguments.fps.value_or(FrameRate())),
      arguments_(arguments),
      frame_pattern_(std::move(frame_pattern)),
      session_(session) {
  const double fps = rate.frames / rate.seconds;
  if (rate.frames <= 0 || fps < 0.001 || fps > 1000) {
    reject("--fps: {} is outside the range 0.001 to 1000", rate.text());
  }
  if (is_stream(arguments.output)) {
    reject("{}: frames and videos can only go to regular files", arguments.output);
  }
  Assets signal_images;
  outputs = plan_outputs(arguments, signal_images);
  Sources& sources = sources_.emplace(arguments, session);
  pb::Scene& document = *scene_.mutable_document();
  if (sources.input) {
    document = sources.input->scene;
  } else {
    pb::GetSceneResponse stored = session.server().scene(arguments.scene);
    revision = stored.revision();
    document = std::move(*stored.mutable_document());
    if (sources.style) sources.style->apply(document);
  }
  for (const pb::Edit::Set& set : sources.values) *scene_.add_overrides()->mutable_set() = set;
  session.warn_all(sources.assets.warnings);

  blobs.swap(sources.assets.blobs);
  blobs.merge(signal_images.blobs);
  std::set<std::string> digests;
  for (const auto& [digest, blob] : blobs) digests.insert(digest);
  for_each_asset(document, [&](const std::string& reference, pb::Param::Asset /*kind*/) {
    if (is_digest(reference)) digests.insert(reference);
  });
  digests_.assign(digests.begin(), digests.end());
}

bool Sequence::upload() {
  const std::vector<std::string> missing = session_.server().missing_blobs(digests_);
  if (std::ranges::none_of(missing, [&](const auto& digest) { return blobs.contains(digest); })) {
    return false;
  }
  upload_blobs(session_.server(), blobs);
  return true;
}

void Sequence::with_source_locations(const std::function<void()>& work) const {
  try {
    work();
  } catch (const Error& error) {
    throw sources_->explain(error);
  }
}

double Sequence::probe() {
  if (end_time_) return *end_time_;
  pb::RenderRequest trial = scene_;
  pb::RenderSettings& settings = *trial.mutable_settings() = outputs.front().settings;
  settings.set_width(16);
  settings.set_height(16);
  settings.set_samples(1);
  with_source_locations([&] {
    upload();
    const Frame frame = session_.server().render(trial);
    session_.warn_all(frame.info.warnings());
    end_time_ = frame.info.end_time();
  });
  return *end_time_;
}

void Sequence::choose_frames(const std::string& renderer_version) {
  frames = arguments_.frames;
  turn = arguments_.turn;
  if (arguments_.all_frames || (frames.empty() && !arguments_.turntable)) {
    const double end = probe();
    if (end <= 0) reject("the scene has no animation; name the --frames, or ask for a --turntable");
    // Key times are often floats, rounded to just past their frame.
    frames = consecutive_frames(0, std::ceil(end / rate.time_of(1) - 0.01) + 1);
  } else if (frames.empty()) {
    frames = turn ? consecutive_frames(turn->first, turn->last - turn->first + 1)
                  : consecutive_frames(0, std::round(seconds_for_a_turn / rate.time_of(1)));
  }
  if (frames.size() > 1 && !has_frame_number(frame_pattern_)) {
    reject("{}: put #### in the file's name to stand for the frame's number", arguments_.output);
  }
  if (arguments_.turntable) {
    if (!turn) turn = Turntable::over(frames);
    orbit_ = orbit_in(scene_);
  }
  scene_digest_ = renderer_version + digest_of(stable_bytes(scene_));
}

pb::RenderRequest Sequence::frame_overrides(int frame, const Output& output) const {
  pb::RenderRequest request;
  *request.mutable_settings() = output.settings;
  request.mutable_settings()->set_time(rate.time_of(frame));
  if (turn) {
    pb::Edit::Set& set = *request.add_overrides()->mutable_set();
    set.set_path("camera.orbit");
    auto& angles = *set.mutable_value()->mutable_list_value();
    angles.add_values()->set_number_value(orbit_[0] + turn->degrees_at(frame));
    angles.add_values()->set_number_value(orbit_[1]);
  }
  return request;
}

pb::RenderRequest Sequence::request(int frame, const Output& output) const {
  pb::RenderRequest request = scene_;
  request.MergeFrom(frame_overrides(frame, output));
  return request;
}

FrameFile Sequence::file(int frame, const Output& output) const {
  return {with_frame_number(output.named_like(frame_pattern_), frame),
          digest_of(scene_digest_ + stable_bytes(frame_overrides(frame, output)))};
}

std::vector<std::string> Sequence::file_names(int frame) const {
  std::vector<std::string> names;
  for (const Output& output : outputs) names.push_back(file(frame, output).path);
  return names;
}

bool Sequence::is_finished(int frame) const {
  return std::ranges::all_of(
      outputs, [&](const Output& output) { return file(frame, output).read().has_value(); });
}

}  // namespace chiaro::cli
