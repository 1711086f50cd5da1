#include "server/plan/image_budget.h"

#include <gtest/gtest.h>

namespace chiaro::plan {
namespace {

std::shared_ptr<const ImageAsset> square(const std::string& name, uint32_t side) {
  return std::make_shared<ImageAsset>(ImageAsset{name, {side, side}});
}

TEST(ImageBudget, HoldsFourOfTheLargestImagesHoweverOftenTheyAreUsed) {
  ImageBudget budget;
  for (const char* name : {"a", "b", "a", "c", "d", "d"}) budget.add(square(name, 16384));
  EXPECT_THROW(budget.add(square("e", 1)), Error);
}

}  // namespace
}  // namespace chiaro::plan
