#include "server/store/database/database.h"

#include <fcntl.h>
#include <libdeflate.h>
#include <sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

#include "proto/base/error.h"

namespace chiaro::store {
namespace {

void check(int result, sqlite3* connection) {
  if (result == SQLITE_OK) return;
  // SQLite does not keep `errno` from a failed commit, and calls a quota an I/O error.
  const bool no_room = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  if (result == SQLITE_FULL || (result == SQLITE_IOERR && no_room)) {
    fail(Code::exhausted, "the daemon's disk is full");
  }
  if (result == SQLITE_TOOBIG) fail(Code::exhausted, "the change is too large to store");
  if (result == SQLITE_BUSY) fail(Code::precondition, "another program has this database open");
  fail(Code::internal, "the scene database failed: {}", sqlite3_errmsg(connection));
}

void sql_crc32(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(values[0]));
  const auto size = static_cast<size_t>(sqlite3_value_bytes(values[0]));
  sqlite3_result_int64(context, crc32_of({bytes, size}));
}

// Without a journal the file is opened as immutable, or SQLite would make one beside it.
std::string uri_for_reading(const std::filesystem::path& path) {
  std::string uri = "file://";
  for (const unsigned char byte : path.string()) {
    uri += byte == '/' ? "/" : fmt::format("%{:02x}", byte);
  }
  const bool has_journal =
      std::filesystem::exists(std::filesystem::weakly_canonical(path) += "-wal");
  return uri + (has_journal ? "?mode=rw" : "?immutable=1");
}

}  // namespace

uint32_t crc32_of(std::string_view bytes) {
  return libdeflate_crc32(0, bytes.data(), bytes.size());
}

Query::Query(sqlite3_stmt* statement)
    : statement_(statement, [](sqlite3_stmt* used) {
        sqlite3_reset(used);
        return sqlite3_clear_bindings(used);
      }) {}

void Query::bind(uint64_t number) {
  check(sqlite3_bind_int64(statement_.get(), ++bound_, static_cast<int64_t>(number)),
        sqlite3_db_handle(statement_.get()));
}

// A null pointer, which an empty view may have, would bind NULL.
void Query::bind(std::string_view text) {
  check(sqlite3_bind_text64(statement_.get(), ++bound_, text.empty() ? "" : text.data(),
                            text.size(), SQLITE_TRANSIENT, SQLITE_UTF8),
        sqlite3_db_handle(statement_.get()));
}

void Query::bind(Binary binary) {
  const std::string_view bytes = binary.bytes;
  check(sqlite3_bind_blob64(statement_.get(), ++bound_, bytes.empty() ? "" : bytes.data(),
                            bytes.size(), SQLITE_TRANSIENT),
        sqlite3_db_handle(statement_.get()));
}

bool Query::next() {
  errno = 0;
  const int result = sqlite3_step(statement_.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) {
    check(result, sqlite3_db_handle(statement_.get()));
  }
  return result == SQLITE_ROW;
}

uint64_t Query::number(int column) const { return sqlite3_column_int64(statement_.get(), column); }

std::string_view Query::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  return {data, static_cast<size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

Database::Database(const std::filesystem::path& path, Mode mode)
    : connection_(nullptr, sqlite3_close) {
  sqlite3* connection = nullptr;
  // A relative name that starts with "file:" would be read as a URI.
  const std::filesystem::path absolute = std::filesystem::absolute(path);
  const bool writes = mode == Mode::write;
  const std::string name = writes ? absolute.string() : uri_for_reading(absolute);
  const int flags =
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (writes ? SQLITE_OPEN_CREATE : SQLITE_OPEN_URI);
  if (!writes && !std::filesystem::exists(path)) fail(Code::not_found, "it is missing");
  const int result = sqlite3_open_v2(name.c_str(), &connection, flags, nullptr);
  connection_.reset(connection);
  check(result, connection);
  check(sqlite3_create_function(connection, "crc32", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr,
                                sql_crc32, nullptr, nullptr),
        connection);
  // SQLite falls back to reading without a word.
  if (writes && sqlite3_db_readonly(connection, "main") != 0) {
    fail(Code::precondition, "it is read-only");
  }
  // It lies beside the real file, if `path` is a link.
  journal_ = sqlite3_filename_wal(sqlite3_db_filename(connection, "main"));
}

void Database::checkpoint_on_close(bool wanted) {
  sqlite3_db_config(connection_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, wanted ? 0 : 1, nullptr);
}

sqlite3_stmt* Database::prepared(const char* sql) {
  auto found = statements_.find(sql);
  if (found == statements_.end()) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr), connection_.get());
    found = statements_.emplace(sql, Statement(statement, sqlite3_finalize)).first;
  }
  return found->second.get();
}

void Database::run_script(const std::string& sql) {
  errno = 0;
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr), connection_.get());
}

void Database::transaction(const std::function<void()>& work) {
  run("BEGIN");
  try {
    work();
    run("COMMIT");
  } catch (...) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    // On a full disk this lets the next write, such as a deletion, reuse the journal's space.
    sqlite3_wal_checkpoint(connection_.get(), nullptr);
    throw;
  }
}

// Commits live in the journal until a checkpoint, which syncs by itself. SQLite locks only the
// main file, so opening this one beside it does no harm.
void Database::sync() const {
  const FileHandle file(::open(journal_.c_str(), O_WRONLY | O_CLOEXEC));
  if (file ? ::fdatasync(file.get()) != 0 : errno != ENOENT) {
    fail_with_errno(journal_, "cannot sync");
  }
}

// Moving pages takes room in the journal, so on a full disk fewer are moved at a time.
void Database::shrink() {
  const auto empty_journal = [&] {
    sqlite3_wal_checkpoint_v2(connection_.get(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr,
                              nullptr);
  };
  empty_journal();
  for (uint64_t pages = 4096; pages > 0;) {
    const uint64_t unused = number("PRAGMA freelist_count");
    if (unused == 0) return;
    const std::string sql = fmt::format("PRAGMA incremental_vacuum({})", pages);
    sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr);
    empty_journal();
    if (number("PRAGMA freelist_count") == unused) pages /= 8;
  }
}

void Database::copy_to(const std::filesystem::path& file, std::mutex& guard) {
  Database copy(file);
  copy.run_script("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF");
  copy.run_script("PRAGMA synchronous = OFF");
  sqlite3* target = copy.connection_.get();
  std::unique_lock lock(guard);
  sqlite3_backup* backup = sqlite3_backup_init(target, "main", connection_.get(), "main");
  if (backup == nullptr) check(sqlite3_errcode(target), target);
  constexpr int pages_per_step = 512;
  int result = SQLITE_OK;
  while ((result = sqlite3_backup_step(backup, pages_per_step)) == SQLITE_OK) {
    lock.unlock();
    // A mutex is not fair, and would come straight back to this thread.
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    lock.lock();
  }
  sqlite3_backup_finish(backup);
  if (result != SQLITE_DONE) check(result, target);
}

uint64_t Database::bytes_used() {
  return (number("PRAGMA page_count") - number("PRAGMA freelist_count")) *
         number("PRAGMA page_size");
}

}  // namespace chiaro::store
