#include "server/store/backup.h"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <sys/file.h>

#include <fstream>

#include "proto/base/text.h"

namespace chiaro::store {
namespace fs = std::filesystem;
namespace {

constexpr const char* earlier_folder = "earlier";

struct Generation {
  fs::path file;
  // Empty if the file is too damaged to read.
  std::optional<DatabaseSurvey> survey;
  bool is_kept = false;
};

bool can_be_read(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  stream.ignore(std::numeric_limits<std::streamsize>::max());
  return stream.eof() && !stream.bad();
}

std::vector<Generation> read_generations(const fs::path& target, BackupResult& result) {
  std::vector<Generation> generations;
  for (const fs::path& file : generations_in(target)) {
    // A run that was killed may have linked the newest into earlier/, and not replaced it.
    if (!generations.empty() && fs::equivalent(file, generations.front().file)) {
      fs::remove(file);
      continue;
    }
    Generation& generation = generations.emplace_back(Generation{file});
    try {
      generation.survey.emplace(file);
    } catch (const Error& error) {
      // A newer format is no damage, and nor is a file system that fails for a moment.
      if ((error.code() != Code::internal && !fs::is_empty(file)) || !can_be_read(file)) throw;
      result.warnings.push_back(fmt::format("{}; this generation is dropped", error.what()));
    }
  }
  return generations;
}

// Release 0.1.0's databases have no identity. But a database never forgets a name, and its
// revisions only rise.
bool descends_from(const DatabaseSurvey& later, const DatabaseSurvey& earlier) {
  if (!earlier.identity.empty()) return later.identity == earlier.identity;
  return std::ranges::all_of(earlier.revisions, [&](const auto& entry) {
    const auto found = later.revisions.find(entry.first);
    return found != later.revisions.end() && found->second >= entry.second;
  });
}

bool is_backup_of(const DatabaseSurvey& source, const std::vector<Generation>& generations,
                  const Digests& blobs) {
  bool is_vouched_for = false;
  for (const Generation& generation : generations) {
    if (generation.survey && !descends_from(source, *generation.survey)) return false;
    is_vouched_for = is_vouched_for || generation.survey.has_value();
  }
  // Without a database that can be read, only its blobs can tell.
  const Digests used = source.mentioned();
  return is_vouched_for || blobs.empty() ||
         std::ranges::any_of(used, [&](const std::string& one) { return blobs.contains(one); });
}

void copy_durably(const fs::path& from, const fs::path& to) {
  fs::copy_file(from, to, fs::copy_options::overwrite_existing);
  sync_path(to);
}

// Brings every blob that `roots` need up to an intact copy, where the source has one.
void copy_blobs(const BackupRequest& request, const Digests& roots, const Digests& current,
                BlobIndex& copies, BackupResult& result) {
  const BlobFolder from(request.blobs);
  const BlobFolder to(request.target / "blobs");
  BlobIndex originals(from, BlobIndex::Depth::inspect);
  Digests seen;
  Digests written;
  for (std::vector<std::string> waiting(roots.begin(), roots.end()); !waiting.empty();) {
    const auto [digest, is_new] = seen.insert(std::move(waiting.back()));
    waiting.pop_back();
    if (!is_new) continue;
    const BlobFile* file = &copies.file(*digest);
    // A delta may have another base on each side, so it counts only with all of its bases.
    const bool must_copy = !copies.is_readable(*digest) && originals.is_readable(*digest);
    if (must_copy && file->state == BlobFile::State::damaged) {
      result.warnings.push_back(
          fmt::format("the backup's copy of {} was damaged, and is mended", *digest));
    }
    if (must_copy) file = &originals.file(*digest);
    if (must_copy ? file->base.empty() : file->is_mislisted) {
      to.write_parts(*digest, file->parts, Sync::to_disk);
      written.insert(*digest);
    }
    if (must_copy) {
      copy_durably(from.path_of(*digest), request.target / "part");
      fs::rename(request.target / "part", to.path_of(*digest));
      written.insert(*digest);
    }
    waiting.insert(waiting.end(), file->parts.begin(), file->parts.end());
    if (!file->base.empty()) waiting.push_back(file->base);
  }
  sync_path(to.path());
  // So that what was written is read back.
  for (const std::string& digest : written) copies.forget(digest);

  for (const std::string& digest : originals.with_needs(current)) {
    if (originals.file(digest).is_intact() || !copies.is_readable(digest)) continue;
    result.warnings.push_back(
        fmt::format("the daemon has lost {}, but the backup still has it", digest));
  }
}

// Past the count, a generation stays if it has the last whole copy of a scene.
void choose_kept(std::vector<Generation>& generations, size_t count,
                 const std::vector<Damage>& damage, BlobIndex& copies, BackupResult& result) {
  std::set<std::string> wanting;
  for (const Damage& one : damage) {
    if (!one.history_only() && one.trash_revision() == 0) wanting.insert(one.scene());
  }
  size_t kept = 1;
  for (Generation& generation : generations) {
    if (!generation.survey) continue;
    // Damage to the database as a whole has the empty name.
    size_t saved = generation.survey->structural_damage.empty() ? wanting.erase("") : 0;
    for (const SceneSurvey& scene : generation.survey->scenes) {
      if (scene.scene.in_trash || !wanting.contains(scene.scene.name)) continue;
      if (std::ranges::all_of(damage_of(scene, copies), &Damage::history_only)) {
        saved += wanting.erase(scene.scene.name);
      }
    }
    generation.is_kept = ++kept <= count || saved > 0;
    if (kept > count && saved > 0) {
      result.warnings.emplace_back(
          "an earlier generation is kept, since it has what this one lacks");
    }
  }
}

// Under the time when it was made, which also sorts the generations.
void keep_as_earlier(const fs::path& file) {
  using namespace std::chrono;
  const auto made = floor<microseconds>(file_clock::to_sys(fs::last_write_time(file)));
  const fs::path folder = file.parent_path() / earlier_folder;
  const fs::path kept = folder / fmt::format("{:%Y-%m-%dT%H%M%S}.{:06}Z.db",
                                             fmt::gmtime(system_clock::to_time_t(made)),
                                             made.time_since_epoch().count() % 1'000'000);
  fs::create_directory(folder);
  std::error_code no_link;
  fs::create_hard_link(file, kept, no_link);
  if (no_link && no_link != std::errc::file_exists) copy_durably(file, kept);
  sync_path(folder);
}

FileHandle lock_backup(const fs::path& target) {
  if (fs::create_directories(target)) fs::permissions(target, fs::perms::owner_all);
  FileHandle folder(::open(target.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder) fail_with_errno(target, "cannot open");
  // Some network file systems cannot lock a folder at all.
  if (::flock(folder.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    fail(Code::exists, "{}: another backup is being written here", target.string());
  }
  return folder;
}

}  // namespace

// Anything else, such as the lock of a daemon that has used the folder, is someone's work.
void check_is_backup(const fs::path& target) {
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(target, absent)) {
    const std::string name = entry.path().filename();
    if (name == "blobs" || name == "scenes.db" || name == "part" || name == earlier_folder)
      continue;
    fail(Code::exists, "{}: this holds \"{}\", so it is not a backup to replace", target.string(),
         name);
  }
}

std::vector<fs::path> generations_in(const fs::path& folder) {
  std::vector<fs::path> files;
  if (fs::exists(folder / earlier_folder)) {
    for (const auto& entry : fs::directory_iterator(folder / earlier_folder)) {
      if (entry.path().extension() == ".db") files.push_back(entry.path());
    }
  }
  std::ranges::sort(files, std::greater());
  if (fs::exists(folder / "scenes.db")) files.insert(files.begin(), folder / "scenes.db");
  return files;
}

BackupResult write_backup(const BackupRequest& request) {
  const fs::path& target = request.target;
  const FileHandle lock = lock_backup(target);
  BackupResult result;
  const DatabaseSurvey source(request.snapshot);
  std::vector<Generation> generations = read_generations(target, result);
  const size_t count = request.generations != 0 ? request.generations : generations.size();
  const BlobFolder blobs(target / "blobs");
  if (!is_backup_of(source, generations, blobs.list())) {
    fail(Code::precondition,
         "{}: this is a backup of another database than the daemon's, so it stays as it is. If the "
         "daemon has lost its own, restore it from here; otherwise back up to a new folder",
         target.string());
  }
  const Digests current = source.mentioned();
  Digests roots = current;
  for (const Generation& generation : generations) {
    if (generation.survey) roots.merge(generation.survey->mentioned());
  }

  fs::create_directory(blobs.path());
  BlobIndex copies(blobs, BlobIndex::Depth::inspect);
  copy_blobs(request, roots, current, copies, result);
  copy_durably(request.snapshot, target / "part");
  const DatabaseSurvey copy(target / "part");
  result.damage = copy.damage(copies);
  choose_kept(generations, count, result.damage, copies, result);

  request.confirm();
  const fs::path newest = target / "scenes.db";
  Digests used = copy.mentioned();
  for (const Generation& generation : generations) {
    if (generation.is_kept && generation.survey) used.merge(generation.survey->mentioned());
    if (generation.is_kept && generation.file == newest) keep_as_earlier(newest);
  }
  fs::rename(target / "part", newest);
  sync_path(target);
  for (const Generation& generation : generations) {
    if (!generation.is_kept && generation.file != newest) fs::remove(generation.file);
  }
  if (fs::exists(target / earlier_folder)) sync_path(target / earlier_folder);
  used = copies.with_needs(used);
  for (const std::string& digest : blobs.list()) {
    if (!used.contains(digest)) blobs.remove(digest);
  }
  return result;
}

}  // namespace chiaro::store
