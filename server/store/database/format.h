#pragma once

#include "server/store/database/database.h"

namespace chiaro::store {

// The format's version, and 0 for a new database. Call it first: it refuses a newer format and
// another program's file, and until `adopt_format` nothing is written, not even on closing.
uint64_t check_format(Database& database);

// Sets a database up, or brings it up to this version's format. Each migration is all or nothing.
void adopt_format(Database& database, Sync sync);

// Lets an older format be read like this version's, without changing the file.
void read_any_format(Database& database);

// Random, and given when the database is made; its copies share it. Empty before format 2.
std::string identity_of(Database& database);

}  // namespace chiaro::store
