// One user's undo and redo steps in one scene. Call these within a transaction.
#pragma once

#include <string>

#include "chiaro/v1/edit.pb.h"
#include "proto/schema/fields.h"
#include "server/store/database/database.h"

namespace chiaro::store {

enum class Stack { undo = 0, redo = 1 };

inline constexpr uint64_t undo_steps_kept = 1000;

class UndoStacks {
 public:
  UndoStacks(Database& database, uint64_t scene, std::string user);

  // A new edit. It joins the last step if that has the same gesture, and empties the redo stack.
  void record(const pb::ChangeList& changes, const std::string& gesture);

  bool is_empty(Stack stack) { return top_step(stack) == 0; }
  // The changes that taking the step reverses. Throws if they are damaged.
  pb::ChangeList top(Stack stack);
  void pop(Stack stack);
  void push(Stack stack, const pb::ChangeList& changes, const std::string& gesture = {});

  // Drops the oldest steps past the limits.
  void trim();
  // Drops all but so many of the nearest steps on each stack.
  void keep_only(uint64_t steps);

 private:
  // 0 for an empty stack.
  uint64_t top_step(Stack stack);
  bool join_gesture(const pb::ChangeList& changes, const std::string& gesture);
  void insert(Stack stack, uint64_t step, const pb::ChangeList& changes,
              const std::string& gesture);

  Database& database_;
  uint64_t scene_;
  std::string user_;
};

// Reads what the database holds. False if it is damaged.
[[nodiscard]] bool parse_stored(std::string_view bytes, Message& message);

}  // namespace chiaro::store
