// What the schema offers editors as starting points must be accepted by the daemon.
#include <set>

#include "tests/proto/scenes.h"

namespace chiaro {
namespace {

pb::Layer checked_layer(const std::string& yaml) {
  return scene_from("styles: {look: {layers: [" + yaml + "]}}").styles(0).layers(0);
}

void collect_every_type(MessageType type, std::set<MessageType>& types) {
  if (type == nullptr || !types.insert(type).second) return;
  for (int i = 0; i < type->field_count(); ++i) {
    collect_every_type(type->field(i)->message_type(), types);
  }
}

TEST(Presets, AreValidLayersAndCoverEveryKind) {
  std::set<std::string> names;
  std::set<int> kinds;
  for (const auto& preset : pb::Layer::descriptor()->options().GetExtension(pb::shape).presets()) {
    SCOPED_TRACE(preset.name());
    EXPECT_TRUE(names.insert(preset.name()).second);
    EXPECT_FALSE(preset.doc().empty());
    kinds.insert(checked_layer(preset.yaml()).kind_case());
  }
  // The flat fill has no kind, and counts as one more.
  EXPECT_EQ(kinds.size(), pb::Layer::descriptor()->FindOneofByName("kind")->field_count() + 1);
}

TEST(Traits, StartEveryLayerKindValid) {
  const auto* kinds = pb::Layer::descriptor()->FindOneofByName("kind");
  for (int i = 0; i < kinds->field_count(); ++i) {
    const Field kind = kinds->field(i);
    SCOPED_TRACE(kind->name());
    const pb::Traits& traits = kind->options().GetExtension(pb::traits);
    const std::string start = traits.has_start() ? traits.start() : "{}";
    EXPECT_EQ(checked_layer("{" + kind->name() + ": " + start + "}").kind_case(), kind->number());
    EXPECT_THAT(traits.color_size(), testing::AnyOf(0, 4));
  }
}

TEST(Traits, StartEveryMessageValid) {
  std::set<MessageType> types;
  collect_every_type(pb::Scene::descriptor(), types);
  int checked = 0;
  for (const MessageType type : types) {
    for (int i = 0; i < type->field_count(); ++i) {
      const pb::Traits& traits = type->field(i)->options().GetExtension(pb::traits);
      if (!traits.has_start()) continue;
      SCOPED_TRACE(type->field(i)->full_name());
      const std::unique_ptr<Message> part(google::protobuf::MessageFactory::generated_factory()
                                              ->GetPrototype(type->field(i)->message_type())
                                              ->New());
      EXPECT_NO_THROW(read_message(parse_yaml(traits.start()), *part); check_fields(*part));
      ++checked;
    }
  }
  EXPECT_GT(checked, 0);
}

}  // namespace
}  // namespace chiaro
