// Paths, files and edits, through to the store and a frame's plan.
#include <google/protobuf/stubs/logging.h>

#include <algorithm>

#include "client/lib/bundle.h"
#include "proto/base/text.h"
#include "proto/schema/changes.h"
#include "proto/schema/check.h"
#include "proto/schema/parsed_size.h"
#include "proto/schema/reader.h"
#include "proto/schema/style_file.h"
#include "proto/schema/writer.h"
#include "proto/schema/yaml.h"
#include "server/plan/prepare.h"
#include "server/scene/library.h"
#include "server/service/editing/draft.h"
#include "server/shading/style_cache.h"
#include "server/store/storage.h"
#include "tests/fuzz/targets.h"
#include "tests/proto/sample_scene.h"

namespace chiaro::fuzz {
namespace {

scene::AssetLibrary& library() {
  static scene::AssetLibrary builtins(
      [](const std::string& digest) -> std::string { store::fail_for_missing_blob(digest); },
      256 << 20);
  return builtins;
}

pb::Scene completed(const Datum& tree) {
  pb::Scene scene;
  read_message(tree, scene);
  service::complete_scene(scene, nullptr, library());
  return scene;
}

const pb::Scene& sample() {
  static const pb::Scene scene = must("read the sample", [] {
    pb::Scene read;
    read_message(parse_yaml(sample_yaml), read);
    // Built-in shapes have other slots and nodes.
    read.mutable_objects(0)->mutable_slots(0)->set_name("0");
    read.mutable_objects(1)->mutable_nodes(0)->set_name("mesh");
    service::complete_scene(read, nullptr, library());
    return read;
  });
  return scene;
}

std::string file_of(const pb::Scene& scene) {
  return emit_yaml(write_message(scene, NamedLists::as_maps));
}

// Unlike `same_content`, it takes -0 for 0, and a colour's unstated alpha for 1.
bool are_alike(const pb::Scene& a, const pb::Scene& b) {
  return changes_between(a, b).changes().empty();
}

void check_file_round_trip(const pb::Scene& scene) {
  const std::string text = file_of(scene);
  const pb::Scene again =
      must("read back\n" + text, [&] { return completed(parse_yaml(decode_text(text))); });
  require(are_alike(scene, again), "a scene reads back as it was written:\n" + text);
}

void plan_frames(const pb::Scene& scene) {
  pb::RenderSettings settings;
  settings.set_width(64);
  settings.set_height(48);
  settings.set_samples(1);
  settings.set_time(0.5);
  static shading::StyleCache styles;
  plan::declare_passes(*plan::prepare_frame(scene, settings, {}, {library(), styles}).plan, {});
}

pb::Edit edit_of(std::string_view line) {
  const size_t space = std::min(line.find(' '), line.size());
  const std::string_view verb = line.substr(0, space);
  const size_t equals = std::min(find_assignment(line), line.size());
  const std::string path(line.substr(space, equals - std::min(space, equals)));
  const Datum value = parse_yaml_value(std::string(line.substr(std::min(equals + 1, line.size()))));
  // As in "key2" and "insert0".
  const bool has_digit = !verb.empty() && verb.back() >= '0' && verb.back() <= '9';
  const int digit = has_digit ? verb.back() - '0' : 0;
  pb::Edit edit;
  if (verb.starts_with("insert")) {
    edit.mutable_insert()->set_path(path);
    *edit.mutable_insert()->mutable_value() = to_wire(value);
    if (has_digit) edit.mutable_insert()->set_index(digit);
  } else if (verb.starts_with("move")) {
    edit.mutable_move()->set_path(path);
    if (has_digit) edit.mutable_move()->set_index(digit);
    if (value.is_scalar()) edit.mutable_move()->set_name(value.text);
  } else if (verb.starts_with("key")) {
    edit.mutable_key()->set_path(path);
    edit.mutable_key()->set_time(digit);
    *edit.mutable_key()->mutable_value() = to_wire(value);
  } else if (verb == "remove") {
    edit.mutable_remove()->set_path(path);
  } else {
    edit.mutable_set()->set_path(path);
    *edit.mutable_set()->mutable_value() = to_wire(value);
  }
  return edit;
}

// The sample scene in a real store.
class Stored {
 public:
  Stored() {
    scenes().edit(request_, {}, [](const pb::Scene*) { return sample(); });
  }
  Stored(const Stored&) = delete;
  Stored& operator=(const Stored&) = delete;
  ~Stored() { scenes().destroy(request_.scene()); }

  void edit(const google::protobuf::RepeatedPtrField<pb::Edit>& edits) {
    *request_.mutable_edits() = edits;
    const pb::Scene before = now();
    const uint64_t revision = scenes().get(request_.scene()).revision;
    try {
      scenes().edit(request_, {}, [&](const pb::Scene* scene) { return revised(scene); });
    } catch (const Error&) {
      require(same_content(now(), before) && scenes().get(request_.scene()).revision == revision,
              "a refused edit changes nothing");
      throw;
    }
    const pb::Scene after = now();
    require(are_alike(after, must("edit the whole scene", [&] { return revised(&before); })),
            "an edit does the same to an excerpt as to the whole scene");
    if (scenes().get(request_.scene()).revision == revision) return;
    pb::Scene replayed = before;
    must("replay", [&] { apply_changes(replayed, changes_between(before, after)); });
    require(are_alike(replayed, after), "changes replay to the same scene");
    require(are_alike(take_step(store::Stack::undo), before), "undo leads back");
    require(are_alike(take_step(store::Stack::redo), after), "redo leads forth");
  }

  pb::Scene now() { return *scenes().get(request_.scene()).document; }

 private:
  static store::SceneStore& scenes() {
    static const TemporaryFolder folder;
    static store::Storage storage({folder.path(), Sync::no, UINT32_MAX, std::chrono::hours(24)});
    return storage.scenes();
  }

  pb::Scene revised(const pb::Scene* before) const {
    service::Draft draft(before);
    std::vector<std::string> warnings;
    for (const pb::Edit& edit : request_.edits()) draft.edit(edit, warnings);
    return draft.finish(library());
  }

  pb::Scene take_step(store::Stack stack) {
    pb::HistoryRequest step;
    step.set_scene(request_.scene());
    must("undo or redo", [&] {
      scenes().take_step(step, {}, stack, [](pb::Scene& scene, const pb::Scene& before) {
        service::complete_scene(scene, &before, library());
      });
    });
    return now();
  }

  pb::EditSceneRequest request_ = [] {
    pb::EditSceneRequest request;
    request.set_scene("fuzzed");
    return request;
  }();
};

}  // namespace

void path(const std::string& input) {
  const Path parsed = parse_path(input);
  require(must("parse a path again", [&] { return parse_path(format_path(parsed)); }) == parsed,
          "a path reads back as it was written");
  const Route route = find_route(sample(), parsed);
  require(
      must("follow a route", [&] { return find_route(sample(), route.path); }).path == route.path,
      "a route has one spelling");
  emit_yaml(write_at(sample(), route, NamedLists::as_maps));
}

void scene_file(const std::string& input) {
  line_of_doubtful_encoding(input);
  const std::string text = decode_text(input);
  require(is_utf8(text), "decoded text is UTF-8");
  line_of_unquoted_color(text);
  const Datum tree = parse_yaml(text);
  check_file_version(tree);
  const pb::Scene scene = completed(tree);
  check_file_round_trip(scene);
  plan_frames(scene);
}

void style_file(const std::string& input) {
  pb::Scene scene;
  *scene.add_styles() = read_style_file(parse_yaml(decode_text(input)));
  scene.mutable_styles(0)->set_name("fuzzed");
  pb::Object& object = *scene.add_objects();
  object.set_name("plane");
  object.set_model("builtin:plane");
  object.set_style("fuzzed");
  service::complete_scene(scene, nullptr, library());
  check_file_round_trip(scene);
  plan_frames(scene);
}

void bundle(const std::string& input) {
  std::string text = decode_text(input);
  Datum section = lift_blobs(text);
  const Datum tree = parse_yaml(text);
  if (section.kind == Datum::Kind::null && tree.find("blobs")) section = *tree.find("blobs");
  Blobs blobs;
  read_blobs(std::move(section), "bundle", blobs);
  for (const auto& [digest, blob] : blobs) contents_of(digest, blob);
  std::string again = write_bundle({}, blobs);
  Blobs lifted;
  must("read a bundle back", [&] { read_blobs(lift_blobs(again), "bundle", lifted); });
  require(lifted.size() == blobs.size() &&
              std::ranges::all_of(blobs,
                                  [&](const auto& entry) {
                                    return lifted.at(entry.first).bytes == entry.second.bytes;
                                  }),
          "blobs read back as they were written");
}

// An empty line ends a batch.
void edits(const std::string& input) {
  // Protocol Buffers let no other text through.
  if (!is_utf8(input)) reject("this is not UTF-8");
  std::vector<google::protobuf::RepeatedPtrField<pb::Edit>> batches(1);
  for (const std::string& line : split(trimmed(input), '\n')) {
    if (line.empty()) {
      batches.emplace_back();
    } else {
      *batches.back().Add() = edit_of(line);
    }
  }
  Stored stored;
  for (const auto& batch : batches) stored.edit(batch);
  check_file_round_trip(stored.now());
  plan_frames(stored.now());
}

void request(const std::string& input) {
  const google::protobuf::LogSilencer silence;
  check_parsed_size(*pb::EditSceneRequest::descriptor(), input);
  pb::EditSceneRequest parsed;
  if (!parsed.ParseFromString(input)) reject("this is not a request");
  Stored stored;
  stored.edit(parsed.edits());
  check_file_round_trip(stored.now());
  plan_frames(stored.now());
}

}  // namespace chiaro::fuzz
