// A thin layer over SQLite. One thread at a time may use a database and its queries.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string_view>

#include "proto/base/file.h"

struct sqlite3;
struct sqlite3_stmt;

namespace chiaro::store {

// A parameter that is not text.
struct Binary {
  std::string_view bytes;
};

uint32_t crc32_of(std::string_view bytes);

class Query {
 public:
  explicit Query(sqlite3_stmt* statement);

  void bind(uint64_t number);
  void bind(std::string_view text);
  void bind(Binary binary);

  // Moves to the next row; false after the last.
  bool next();
  uint64_t number(int column) const;
  // Valid until the next row.
  std::string_view bytes(int column) const;

 private:
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
  int bound_ = 0;
};

class Database {
 public:
  enum class Mode { write, read };

  // Its SQL has the function crc32(BLOB).
  explicit Database(const std::filesystem::path& path, Mode mode = Mode::write);

  // Statements are prepared once, so `sql` is a literal, and runs only once at a time.
  template <typename... Parameters>
  Query query(const char* sql, const Parameters&... parameters) {
    Query query(prepared(sql));
    (query.bind(parameters), ...);
    return query;
  }

  template <typename... Parameters>
  void run(const char* sql, const Parameters&... parameters) {
    query(sql, parameters...).next();
  }

  // The first value that the query gives; 0 if there is none.
  template <typename... Parameters>
  uint64_t number(const char* sql, const Parameters&... parameters) {
    Query rows = query(sql, parameters...);
    return rows.next() ? rows.number(0) : 0;
  }

  void run_script(const std::string& sql);
  // All of `work` or, if anything throws, none of it.
  void transaction(const std::function<void()>& work);
  // Puts what has been committed on the disk. Unlike the rest, safe to call from any thread.
  void sync() const;
  uint64_t bytes_used();
  // Gives free pages and the journal back to the file system, as far as it can.
  void shrink();
  void checkpoint_on_close(bool wanted);
  // Copies it to a new file in small steps, each under `guard`. Writes in between are included.
  void copy_to(const std::filesystem::path& file, std::mutex& guard);

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  sqlite3_stmt* prepared(const char* sql);

  std::filesystem::path journal_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::map<const char*, Statement> statements_;
};

}  // namespace chiaro::store
