#include "proto/schema/path.h"

#include <gtest/gtest.h>

#include <random>

#include "proto/base/error.h"

namespace chiaro {
namespace {

TEST(Path, ReadsNamesQuotesAndIndices) {
  const Path expected{
      {.name = "objects"}, {.name = R"(Cube."1"\)"}, {.name = "a b"}, {.index = 12}};
  EXPECT_EQ(parse_path(R"(objects."Cube.\"1\"\\".a b[12])"), expected);
  EXPECT_EQ(format_path(expected), R"(objects."Cube.\"1\"\\"."a b"[12])");
}

TEST(Path, RefusesMalformedText) {
  for (const char* text : {"", " ", ".", "a.", ".a", "a..b", "[0]", "a[", "a[]", "a[-1]", "a[1",
                           "a[x]", "a[1]b", "a[99999999999]", "a.\"b", "a.\"\"", "a\"b\"", "a=b"}) {
    EXPECT_THROW(parse_path(text), Error) << text;
  }
  EXPECT_THROW(parse_path(std::string(100000, 'a')), Error);
}

TEST(Path, AnyNamesSurviveFormatting) {
  const std::vector<std::string> letters{"a", "7", ".", "[",  "]",  "\"", "\\",
                                         "=", " ", "é", "\t", "\n", "\r", "#"};
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    Path path(1 + random() % 4);
    for (PathSegment& segment : path) {
      if (&segment != path.data() && random() % 4 == 0) {
        segment.index = static_cast<int>(random() % 100);
        continue;
      }
      for (size_t i = 1 + random() % 3; i > 0; --i) {
        segment.name += letters[random() % letters.size()];
      }
    }
    const std::string text = format_path(path);
    ASSERT_EQ(parse_path(text), path) << text;
    ASSERT_EQ(find_assignment(text + "=a=b"), text.size()) << text;
  }
}

TEST(Path, PrefixesEndAtWholeSegments) {
  EXPECT_TRUE(is_at_or_under("lights.key", "lights.key"));
  EXPECT_TRUE(is_at_or_under("lights.key.direction", "lights.key"));
  EXPECT_TRUE(is_at_or_under("camera.up[1]", "camera.up"));
  EXPECT_TRUE(is_at_or_under("camera", ""));
  EXPECT_FALSE(is_at_or_under("lights.key2", "lights.key"));
  EXPECT_FALSE(is_at_or_under("lights", "lights.key"));
  EXPECT_TRUE(starts_with(parse_path("a.b[1].c"), parse_path("a.b[1]")));
  EXPECT_FALSE(starts_with(parse_path("a.b[10]"), parse_path("a.b[1]")));
}

}  // namespace
}  // namespace chiaro
