// YAML, the reader and the writer, and what the schema declares.
#include <set>

#include "proto/schema/style_file.h"
#include "tests/proto/scenes.h"

namespace chiaro {
namespace {

using testing::HasSubstr;

TEST(Yaml, FollowsAliasesAndMerges) {
  const Datum tree = parse_yaml("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}\n");
  EXPECT_EQ(tree.find("b")->find("x")->as_number(), 1);
  EXPECT_EQ(tree.find("b")->find("y")->as_number(), 3);
}

TEST(Yaml, RefusesAliasesThatExplode) {
  std::string text = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 12; ++i) {
    text += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  }
  EXPECT_EQ(error_from([&] { parse_yaml(text); }).code(), Code::exhausted);
}

TEST(Yaml, RefusesDeepNesting) {
  std::string chain = "a0: &a0 x\n";
  for (int i = 1; i < 200; ++i) chain += fmt::format("a{0}: &a{0} [*a{1}]\n", i, i - 1);
  for (const std::string& text : {std::string(10000, '[') + std::string(10000, ']'), chain}) {
    EXPECT_THAT(error_from([&] { parse_yaml(text); }).reason(), HasSubstr("64 levels"));
  }
}

TEST(Yaml, NamesTheLineOfAFault) {
  for (const char* text : {"a: 1\na: 2\n", "a: 1\nb: c: d\n", "a: 1\nb: &x [*x]\n",
                           "a: 1\nb: *none\n", "a: 1\n[b]: 2\n", "a: 1\n--- {b: 2}\n"}) {
    EXPECT_EQ(error_from([&] { parse_yaml(text); }).line(), 2) << text;
  }
}

TEST(Yaml, EveryTruncationIsReadOrRefused) {
  const std::string text = sample_yaml;
  size_t refused = 0;
  for (size_t size = 0; size < text.size(); ++size) {
    try {
      scene_from(text.substr(0, size));
    } catch (const Error& error) {
      ASSERT_EQ(std::string(error.what()).find('\n'), std::string::npos);
      ++refused;
    }
  }
  EXPECT_GT(refused, text.size() / 2);
}

TEST(Yaml, ColoursNeedQuotesInFilesOnly) {
  EXPECT_EQ(parse_yaml_value("#ff8800").text, "#ff8800");
  EXPECT_EQ(parse_yaml_value("{to: [#000, #fff]}").find("to")->children.at(1).text, "#fff");
  EXPECT_EQ(parse_yaml_value("take#2").text, "take#2");
  EXPECT_EQ(line_of_unquoted_color("a: \"#fff\"  # fade\n#abc\ncolor: #ff8800\n"), 3);
  EXPECT_EQ(line_of_unquoted_color("layers: # add more\n"), 0);
}

TEST(Reader, ShorthandsAndLetterCaseReadLikeTheLongForm) {
  const pb::Scene brief = scene_from(R"(
    Lights: {Key: {Position: [0, 0, 1], SPOT: 20, space: Camera}}
    styles: {a: {blend-space: LINEAR, layers: [{tones: {signal: Depth, controls: ["#F80"]}}]}}
    objects: {b: {model: "builtin:plane", scale: 2, slots: {skin: a}}})");
  const pb::Scene full = scene_from(R"(
    version: 1
    lights: [{name: Key, position: [0, 0, 1], spot: {angle: 20}, space: camera}]
    styles:
      a:
        blend_space: linear
        layers: [{name: tones, tones: {signal: {depth: {}}, controls: [{color: "#ff8800ff"}]}}]
    objects: {b: {model: "builtin:plane", scale: [2, 2, 2], slots: {skin: {style: a}}}})");
  EXPECT_EQ(brief.DebugString(), full.DebugString());
  EXPECT_EQ(brief.lights(0).name(), "Key");
}

TEST(Reader, ErrorsNameThePathAndTheLine) {
  struct Case {
    const char* yaml;
    const char* path;
    const char* words;
  };
  for (const auto& [yaml, path, words] : std::initializer_list<Case>{
           {"camera: {fow: 30}", "camera", "fov"},
           {"camera: {fov: wide}", "camera.fov", "wide"},
           {"camera: {fov: .nan}", "camera.fov", "finite"},
           {"camera: {fov: 180}", "camera.fov", "179"},
           {"camera: {fov: 30, FOV: 40}", "camera", "twice"},
           {"camera: {fov: 30, ortho_height: 2}", "camera", "both"},
           {"camera: {up: [0, 1]}", "camera.up", "3 numbers"},
           {"camera: {near: 2, far: 1}", "camera.far", "near"},
           {"background: red", "background", "colour"},
           {"lights: {a.b: {direction: [0, 0, 0]}}", R"(lights."a.b".direction)", "zero"},
           {"lights: {a: {space: camra}}", "lights.a.space", "camera"},
           {"roles: {key: sun}", "roles.key", "sun"},
           {"objects: {a: {}}", "objects.a", "model"},
           {"styles: {a: {layers: [{name: x}, {name: x}]}}", "styles.a.layers.x", "two"},
           {"styles: {a: {layers: [{lines: {}, mirror: {}}]}}", "styles.a.layers[0]", "both"},
           {"tracks: [{target: camera.fov, keys: [{time: 0, value: 500}]}]",
            "tracks[0].keys[0].value", "179"},
           {"version: 2", "version", "version 1"},
       }) {
    const Datum tree = parse_yaml(std::string("\n\n") + yaml);
    const Error error = error_from([&] { scene_from(tree); });
    EXPECT_EQ(error.path(), path) << yaml;
    EXPECT_THAT(error.reason(), HasSubstr(words)) << yaml;
    EXPECT_EQ(error.line() != 0 ? error.line() : line_of(tree, error.path()), 3) << yaml;
  }
}

TEST(Reader, ListsHaveALimit) {
  std::string layers;
  for (int i = 0; i < 64; ++i) layers += "{},";
  EXPECT_EQ(scene_from("styles: {a: {layers: [" + layers + "]}}").styles(0).layers_size(), 64);
  EXPECT_EQ(error_from([&] { scene_from("styles: {a: {layers: [" + layers + "{}]}}"); }).code(),
            Code::exhausted);
}

TEST(Reader, TellsStyleFilesFromOthers) {
  EXPECT_EQ(read_style_file(parse_yaml("version: 1\nlayers: [{lines: {}}]")).layers_size(), 1);
  EXPECT_THAT(error_from([] { read_style_file(parse_yaml("objects: {}")); }).reason(),
              HasSubstr("scene file"));
  EXPECT_THAT(error_from([] { read_style_file(parse_yaml("")); }).reason(), HasSubstr("empty"));
}

TEST(Writer, GivesDefaultsForWhatIsNotSet) {
  const pb::Scene scene = scene_from(sample_yaml);
  EXPECT_EQ(value_at(scene, "styles.cel.layers.lit.primitive.cutoff"), "90");
  EXPECT_EQ(value_at(scene, "camera.up"), "[0, 1, 0]");
  EXPECT_EQ(value_at(scene, "camera.position.z"), "5");
  EXPECT_EQ(value_at(scene, "lights.sun.color"), "\"#ffffff\"");
  EXPECT_EQ(value_at(scene, "objects.ball.style"), "comics");
  EXPECT_EQ(value_at(scene, "camera.target"), "~");
}

TEST(Writer, NumbersAndColoursComeBackExactly) {
  const pb::Scene scene = scene_from(R"yaml(
    camera: {position: [0.1, 1e-300, 0.30000000000000004], fov: 33.333333333333336}
    background: "color(srgb 0.123456789012345 1.5 0 / 0.3)")yaml");
  EXPECT_EQ(scene.camera().position(2), 0.1 + 0.2);
  EXPECT_EQ(scene_from(yaml_of(scene)).SerializeAsString(), scene.SerializeAsString());
}

void collect_types(MessageType type, std::set<MessageType>& types) {
  const bool is_value = type == pb::Color::descriptor() || type == pb::Value::descriptor();
  if (is_value || !types.insert(type).second) return;
  for (int i = 0; i < type->field_count(); ++i) {
    if (const MessageType inner = type->field(i)->message_type()) collect_types(inner, types);
  }
}

std::vector<Field> scene_fields() {
  std::set<MessageType> types;
  collect_types(pb::Scene::descriptor(), types);
  std::vector<Field> fields;
  for (const MessageType type : types) {
    for (int i = 0; i < type->field_count(); ++i) fields.push_back(type->field(i));
  }
  return fields;
}

TEST(Schema, EveryFieldHasADoc) {
  ASSERT_GT(scene_fields().size(), 100);
  for (const Field field : scene_fields()) {
    EXPECT_THAT(param_of(field).doc(), testing::EndsWith(".")) << field->full_name();
  }
}

TEST(Schema, OptionsFitTheirFields) {
  for (const Field field : scene_fields()) {
    SCOPED_TRACE(field->full_name());
    const pb::Param& param = param_of(field);
    EXPECT_EQ(field->is_repeated(), param.has_size() || param.has_max_count());
    if (param.has_size() && !param.initial().empty()) {
      EXPECT_EQ(param.initial_size(), param.size());
    }
    if (param.has_excludes()) {
      const Field other = field->containing_type()->FindFieldByName(param.excludes());
      ASSERT_NE(other, nullptr);
      EXPECT_EQ(param_of(other).excludes(), field->name());
    }
    std::vector<double> defaults(param.initial().begin(), param.initial().end());
    if (kind_of(field) == FieldKind::number && field->has_default_value()) {
      defaults.push_back(field->default_value_double());
    }
    for (const double number : defaults) {
      EXPECT_TRUE(!param.has_min() || number >= param.min());
      EXPECT_TRUE(!param.has_max() || number <= param.max());
    }
  }
}

}  // namespace
}  // namespace chiaro
