#include "server/store/scenes/undo_stacks.h"

#include "proto/base/error.h"
#include "proto/base/limits.h"
#include "proto/schema/changes.h"

namespace chiaro::store {
namespace {

constexpr uint64_t bytes_kept = 256 * limits::mebibyte;
// However large they are, so that one huge step does not cost the ones before it.
constexpr uint64_t steps_always_kept = 32;

uint64_t code_of(Stack stack) { return static_cast<uint64_t>(stack); }

}  // namespace

bool parse_stored(std::string_view bytes, Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

UndoStacks::UndoStacks(Database& database, uint64_t scene, std::string user)
    : database_(database), scene_(scene), user_(std::move(user)) {}

void UndoStacks::record(const pb::ChangeList& changes, const std::string& gesture) {
  database_.run("DELETE FROM steps WHERE scene = ? AND user = ? AND stack = 1", scene_, user_);
  if (gesture.empty() || !join_gesture(changes, gesture)) push(Stack::undo, changes, gesture);
}

bool UndoStacks::join_gesture(const pb::ChangeList& changes, const std::string& gesture) {
  uint64_t row = 0;
  uint64_t step = 0;
  pb::ChangeList joined;
  {
    Query last = database_.query(
        "SELECT id, step, gesture, changes, crc FROM steps "
        "WHERE scene = ? AND user = ? AND stack = 0 ORDER BY step DESC, id DESC LIMIT 1",
        scene_, user_);
    if (!last.next() || last.bytes(2) != gesture) return false;
    step = last.number(1);
    // A step that keeps growing, as when keys are recorded, goes on in a new row, so that an edit
    // never costs much more than its own size.
    if (last.bytes(3).size() < 8192 + 3 * changes.ByteSizeLong()) {
      // A new checksum would hide damage.
      if (crc32_of(last.bytes(3)) != last.number(4) || !parse_stored(last.bytes(3), joined))
        return false;
      row = last.number(0);
    }
  }
  if (row == 0) {
    insert(Stack::undo, step, changes, gesture);
  } else {
    append_changes(joined, changes);
    database_.run("UPDATE steps SET changes = ?1, crc = crc32(?1) WHERE id = ?2",
                  Binary{joined.SerializeAsString()}, row);
  }
  return true;
}

uint64_t UndoStacks::top_step(Stack stack) {
  return database_.number("SELECT max(step) FROM steps WHERE scene = ? AND user = ? AND stack = ?",
                          scene_, user_, code_of(stack));
}

pb::ChangeList UndoStacks::top(Stack stack) {
  const uint64_t step = top_step(stack);
  Query rows = database_.query(
      "SELECT changes, crc FROM steps WHERE scene = ? AND user = ? AND stack = ? AND step = ? "
      "ORDER BY id",
      scene_, user_, code_of(stack), step);
  pb::ChangeList all;
  while (rows.next()) {
    pb::ChangeList part;
    if (crc32_of(rows.bytes(0)) != rows.number(1) || !parse_stored(rows.bytes(0), part)) {
      fail(Code::internal, "this step is damaged on the daemon's disk; skip it");
    }
    all.MergeFrom(part);
  }
  // Joined across rows too, or a value that someone else set in mid-drag would block the undo.
  pb::ChangeList joined;
  append_changes(joined, all);
  return joined;
}

void UndoStacks::pop(Stack stack) {
  database_.run("DELETE FROM steps WHERE scene = ? AND user = ? AND stack = ? AND step = ?", scene_,
                user_, code_of(stack), top_step(stack));
  // The gesture underneath is over, even if its name comes again.
  database_.run(
      "UPDATE steps SET gesture = '' WHERE scene = ? AND user = ? AND stack = 0 AND step = ? "
      "AND gesture != ''",
      scene_, user_, top_step(Stack::undo));
}

void UndoStacks::push(Stack stack, const pb::ChangeList& changes, const std::string& gesture) {
  insert(stack, top_step(stack) + 1, changes, gesture);
}

void UndoStacks::insert(Stack stack, uint64_t step, const pb::ChangeList& changes,
                        const std::string& gesture) {
  database_.run(
      "INSERT INTO steps (scene, user, stack, step, gesture, changes, crc) "
      "VALUES (?, ?, ?, ?, ?, ?, crc32(?6))",
      scene_, user_, code_of(stack), step, gesture, Binary{changes.SerializeAsString()});
}

void UndoStacks::keep_only(uint64_t steps) {
  for (const Stack stack : {Stack::undo, Stack::redo}) {
    const uint64_t top = top_step(stack);
    database_.run("DELETE FROM steps WHERE scene = ? AND user = ? AND stack = ? AND step <= ?",
                  scene_, user_, code_of(stack), top - std::min(top, steps));
  }
}

void UndoStacks::trim() {
  uint64_t newest_dropped = 0;
  {
    Query steps = database_.query(
        "SELECT step, sum(length(changes)) FROM steps WHERE scene = ? AND user = ? AND stack = 0 "
        "GROUP BY step ORDER BY step DESC",
        scene_, user_);
    uint64_t bytes = 0;
    for (uint64_t count = 1; newest_dropped == 0 && steps.next(); ++count) {
      if (count > steps_always_kept) bytes += steps.number(1);
      if (count > undo_steps_kept || bytes > bytes_kept) newest_dropped = steps.number(0);
    }
  }
  database_.run("DELETE FROM steps WHERE scene = ? AND user = ? AND stack = 0 AND step <= ?",
                scene_, user_, newest_dropped);
}

}  // namespace chiaro::store
