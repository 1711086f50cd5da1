// Opening a data folder. Blobs are collected on its database's word, so the file `identity` ties
// the folder to the database that it was filled by.
#pragma once

#include "server/store/database/database.h"

namespace chiaro::store {

// Makes the folder if need be. Throws if a daemon is using it.
FileHandle lock_folder(const std::filesystem::path& folder);

// Refuses, with nothing changed, a database that is missing, empty or another folder's.
std::unique_ptr<Database> open_database(const std::filesystem::path& folder, Sync sync);

// Ties a stopped daemon's folder to whatever database it now holds, or to a new one.
void accept_database(const std::filesystem::path& folder);

}  // namespace chiaro::store
