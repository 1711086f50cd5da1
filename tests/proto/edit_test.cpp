#include "tests/proto/scenes.h"

namespace chiaro {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

const std::string bands = "styles.cel.layers.bands";

template <typename List>
std::vector<std::string> targets(const List& list) {
  std::vector<std::string> paths;
  for (const auto& entry : list) paths.push_back(entry.target());
  return paths;
}

class Edit : public testing::Test {
 protected:
  void apply(const std::vector<pb::Edit>& edits) { scene = edited(scene, edits, &warnings); }
  std::string at(const std::string& path) const { return value_at(scene, path); }
  std::vector<std::string> tracks() const { return targets(scene.tracks()); }
  std::vector<std::string> drivers() const { return targets(scene.styles(0).layers(2).drivers()); }

  pb::Scene scene = scene_from(sample_yaml);
  std::vector<std::string> warnings;
};

TEST_F(Edit, SetsValuesComponentsAndNewEntries) {
  apply({set("camera.up.x", "2"), set("background.a", "0"), set("lights.fill.intensity", "3"),
         set("styles.cel.layers[0].blend", "ADD")});
  EXPECT_EQ(at("camera.up"), "[2, 1, 0]");
  EXPECT_EQ(at("background"), "\"#ffffff00\"");
  EXPECT_EQ(at("lights[2].name"), "fill");
  EXPECT_EQ(at("styles.cel.layers.base.blend"), "add");
  EXPECT_TRUE(warnings.empty());
}

TEST_F(Edit, SettingAFieldClearsTheOneThatItExcludes) {
  apply({set("camera.ortho_height", "2"), set("lights.key.direction", "[0, 0, 1]")});
  EXPECT_FALSE(scene.camera().has_fov());
  EXPECT_TRUE(scene.lights(1).position().empty());
}

TEST_F(Edit, SettingATrackedValueSaysSo) {
  apply({set("lights.sun.direction.y", "0")});
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("lights.sun.direction has a track")));
}

TEST_F(Edit, AnOverrideWinsOverATrack) {
  apply_override(scene, set("lights.sun.direction", "[0, 1, 0]"));
  EXPECT_THAT(tracks(), Not(Contains("lights.sun.direction")));
  EXPECT_EQ(scene.tracks_size(), 4);
}

TEST_F(Edit, KeysStayInOrderAndReplaceTheirLikes) {
  apply({key("camera.fov", 2, "20"), key("Camera.FOV", 1, "10"), key("camera.fov", 3, "30"),
         key("camera.fov", 2 + 1e-9, "25")});
  EXPECT_EQ(at("tracks.\"camera.fov\".keys"),
            "- {time: 1, value: 10}\n- {time: 2, value: 25}\n- {time: 3, value: 30}");
}

TEST_F(Edit, KeysTakeTheirTargetsType) {
  scene = scene_from(R"(
    objects: {a: {model: "builtin:plane"}}
    tracks:
      - {target: objects.a.style, keys: [{time: 0, value: 2}]}
      - {target: objects.a.visible, keys: [{time: 0, value: "false"}]}
      - {target: camera.fov, keys: [{time: 0, value: "30"}]})");
  EXPECT_EQ(scene.tracks(0).keys(0).value().text(), "2");
  EXPECT_TRUE(scene.tracks(1).keys(0).value().has_flag());
  EXPECT_THAT(scene.tracks(2).keys(0).value().numbers(), ElementsAre(30));
}

TEST_F(Edit, RefusalsNameThePath) {
  const std::vector<std::pair<pb::Edit, std::string>> cases{
      {set("camera.fov", "0"), "camera.fov"},
      {set("styles.cel.layers.lot.opacity", "1"), "styles.cel.layers"},
      {set(bands + ".primitive.extent", "1"), bands},
      {set(bands + ".tones.controls[3].at", "1"), bands + ".tones.controls"},
      {insert("styles.cel.layers", "{}", 4), "styles.cel.layers"},
      {insert("styles.cel.layers", "{name: lit}"), "styles.cel.layers.lit"},
      {insert("camera.up", "1"), "camera.up"},
      {move_to("lights.sun", 2), "lights.sun"},
      {rename_to("lights.sun", "key"), "lights.sun"},
      {removal("objects.ball.model"), "objects.ball"},
      {removal("camera.up[0]"), "camera.up[0]"},
      {key("objects.ball.style", 0, "#fff"), "objects.ball.style"},
      {key(bands + ".drivers[0].to[1]", 0, "#fff"), "tracks[5].keys[0].value"},
      {key("camera", 0, "1"), "camera"},
      {key("camera.fov", 0, "[1, 2]"), "camera.fov"},
  };
  for (const auto& refused : cases) {
    EXPECT_EQ(error_from([&] { apply({refused.first}); }).path(), refused.second);
  }
}

TEST_F(Edit, TargetsFollowAnInsertion) {
  apply({insert(bands + ".tones.controls", "{at: 0}", 0),
         insert(bands + ".drivers", "{target: opacity, signal: facing, to: [0, 1]}", 1),
         insert("styles.cel.layers", "{}", 3)});
  EXPECT_THAT(tracks(), Contains(bands + ".tones.controls[3].at"));
  EXPECT_THAT(tracks(), Contains(bands + ".drivers[2].from"));
  EXPECT_THAT(drivers(), ElementsAre("offset", "opacity", "tones.controls[2].color"));
}

TEST_F(Edit, TargetsFollowAMove) {
  apply({set(bands + ".tones.basis", "bezier"), move_to(bands + ".tones.controls[2]", 0),
         move_to(bands + ".drivers[0]", 1), move_to("styles.cel.layers.base", 1)});
  EXPECT_THAT(tracks(), Contains(bands + ".tones.controls[0].at"));
  EXPECT_THAT(tracks(), Contains(bands + ".drivers[0].from"));
  EXPECT_THAT(tracks(), Contains("styles.cel.layers.lit.primitive.extent"));
  EXPECT_THAT(drivers(), ElementsAre("tones.controls[2].color", "offset"));
}

TEST_F(Edit, ATargetGivenByIndexStaysOnItsLayer) {
  apply({insert("tracks", "{target: 'styles.cel.layers[0].opacity', keys: [{time: 0, value: 1}]}"),
         insert("styles.cel.layers", "{name: under}", 0)});
  EXPECT_EQ(tracks().back(), "styles.cel.layers.base.opacity");
}

TEST_F(Edit, ReferencesFollowARename) {
  apply({rename_to("styles.cel", "new.look"), set("styles[0].layers.lit.name", "day"),
         rename_to("lights.sun", "moon")});
  EXPECT_EQ(tracks()[0], R"(styles."new.look".layers.day.primitive.extent)");
  EXPECT_EQ(tracks()[3], "lights.moon.direction");
  EXPECT_EQ(at("objects[0].style"), "new.look");
  EXPECT_EQ(at("objects[0].slots.skin.style"), "new.look");
  EXPECT_EQ(at("tracks[4].keys[0].value"), "new.look");
  EXPECT_EQ(at("roles.rim.light"), "moon");
  EXPECT_EQ(at("objects[0].roles.key.light"), "moon");
}

TEST_F(Edit, ARenamedLightKeepsItsRole) {
  apply({rename_to("lights.key", "lamp")});
  EXPECT_EQ(at("roles.key.light"), "lamp");
}

TEST_F(Edit, ALightKeepsReachingARenamedObject) {
  apply({set("lights.sun.objects", "[ball, Cube.001]"), rename_to("objects.ball", "globe")});
  EXPECT_EQ(at("lights.sun.objects"), "[globe, Cube.001]");
}

TEST_F(Edit, RemovingAnEntryTakesItsTracksAndDriversAlong) {
  apply({removal(bands + ".tones.controls[1]")});
  EXPECT_THAT(drivers(), ElementsAre("offset"));
  EXPECT_THAT(tracks(), Contains(bands + ".tones.controls[1].at"));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("driver on tones.controls[1].color"),
                                    HasSubstr("track on " + bands + ".drivers[1].from")));
  apply({removal("lights.sun"), removal(bands)});
  EXPECT_THAT(tracks(), ElementsAre(HasSubstr("extent"), HasSubstr("Cube")));
  EXPECT_TRUE(scene.roles().empty());
}

TEST_F(Edit, RemovingAValueRestoresItsDefaultAndKeepsItsTrack) {
  apply({removal("styles.cel.layers.lit.primitive.extent")});
  EXPECT_EQ(at("styles.cel.layers.lit.primitive.extent"), "0");
  EXPECT_EQ(scene.tracks_size(), 5);
}

}  // namespace
}  // namespace chiaro
