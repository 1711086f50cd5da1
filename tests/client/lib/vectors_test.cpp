// The cases in tests/vectors, which the Python client passes too.
#include <google/protobuf/util/json_util.h>
#include <gtest/gtest.h>

#include "client/lib/view_log.h"
#include "proto/base/error.h"
#include "proto/base/file.h"
#include "proto/schema/route.h"

namespace chiaro {
namespace {

using google::protobuf::Value;

template <typename Parsed>
Parsed from_json(const std::string& text) {
  Parsed message;
  const auto status = google::protobuf::util::JsonStringToMessage(text, &message);
  EXPECT_TRUE(status.ok()) << status.ToString();
  return message;
}

template <typename Parsed>
Parsed as(const Value& value) {
  std::string text;
  EXPECT_TRUE(google::protobuf::util::MessageToJsonString(value, &text).ok());
  return from_json<Parsed>(text);
}

bool has(const Value& map, const std::string& key) {
  return map.struct_value().fields().contains(key);
}

const Value& at(const Value& map, const std::string& key) {
  return map.struct_value().fields().at(key);
}

std::vector<Value> items(const Value& list) {
  return {list.list_value().values().begin(), list.list_value().values().end()};
}

std::vector<Value> vectors(const std::string& file, const std::string& list) {
  const std::string text = read_file(std::filesystem::path(CHIARO_VECTORS) / file, 1 << 20);
  std::vector<Value> all = items(at(from_json<Value>(text), list));
  EXPECT_FALSE(all.empty());
  return all;
}

std::string canonical(const std::string& path) {
  return schema_route(pb::Scene::default_instance(), parse_path(path)).text();
}

TEST(PathVectors, PartsAreJoined) {
  for (const Value& one : vectors("paths.json", "joined")) {
    Path path;
    for (const Value& part : items(at(one, "parts"))) {
      path.push_back({part.string_value(),
                      part.has_number_value() ? static_cast<int>(part.number_value()) : -1});
    }
    EXPECT_EQ(format_path(path), at(one, "path").string_value());
  }
}

TEST(PathVectors, SpellingsAgree) {
  for (const Value& one : vectors("paths.json", "spellings")) {
    EXPECT_EQ(canonical(at(one, "written").string_value()), at(one, "canonical").string_value());
  }
}

TEST(PathVectors, Nesting) {
  for (const Value& one : vectors("paths.json", "nesting")) {
    const std::string& inner = at(one, "inner").string_value();
    EXPECT_EQ(is_at_or_under(inner, at(one, "outer").string_value()),
              at(one, "is_at_or_under").bool_value())
        << inner;
  }
}

std::string summary_of(const pb::ViewRequest& request) {
  std::string text = std::to_string(request.sequence());
  for (const pb::Edit::Set& set : request.overrides()) {
    text += fmt::format(" {}={}", canonical(set.path()), set.value().number_value());
  }
  for (const auto& vertices : request.vertices()) text += " vertices:" + vertices.object();
  for (const std::string& path : request.drop_overrides()) text += " drop:" + path;
  return text + (request.commit() ? " commit" : "");
}

void take_step(ViewLog& log, const Value& step) {
  if (has(step, "add")) {
    log.add(as<pb::ViewRequest>(at(step, "add")));
  } else if (has(step, "frame")) {
    log.note_frame(as<pb::FrameInfo>(at(step, "frame")));
  } else if (has(step, "reply")) {
    EXPECT_EQ(!log.note_reply(as<pb::ViewResponse::Reply>(at(step, "reply"))),
              at(step, "reopens").bool_value());
  } else if (has(step, "reconnect")) {
    log.rewind();
  } else {
    std::vector<std::string> sent;
    std::vector<std::string> expected;
    while (log.has_unsent()) sent.push_back(summary_of(log.take_unsent()));
    for (const Value& one : items(at(step, "sends"))) expected.push_back(one.string_value());
    EXPECT_EQ(sent, expected);
  }
}

TEST(ViewLogVectors, EachCase) {
  for (const Value& one : vectors("view_logs.json", "cases")) {
    SCOPED_TRACE(at(one, "name").string_value());
    ViewLog log("shot", {});
    for (const Value& step : items(at(one, "steps"))) take_step(log, step);
  }
}

}  // namespace
}  // namespace chiaro
