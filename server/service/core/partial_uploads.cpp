#include "server/service/core/partial_uploads.h"

#include <algorithm>
#include <vector>

namespace chiaro::service {

uint64_t PartialUpload::size() const {
  const std::lock_guard lock(mutex_);
  return size_;
}

std::string PartialUpload::signature() const {
  const std::lock_guard lock(mutex_);
  return signature_;
}

void PartialUpload::use_file(const std::function<void(store::BlobStore::Upload&)>& work) {
  if (is_kept_) return;
  if (!file_) fail(Code::conflict, "another upload of this blob by the same user has failed");
  try {
    work(*file_);
  } catch (...) {
    file_.reset();
    is_over_ = true;
    throw;
  }
}

void PartialUpload::write(uint64_t offset, std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  use_file([&](store::BlobStore::Upload& file) {
    bytes.remove_prefix(std::min<uint64_t>(size_ - offset, bytes.size()));
    constexpr size_t signature_bytes = 8;
    signature_ += bytes.substr(0, signature_bytes - signature_.size());
    file.append(bytes);
    size_ += bytes.size();
  });
}

void PartialUpload::finish(const std::function<void(store::BlobStore::Upload&)>& keep) {
  const std::lock_guard lock(mutex_);
  use_file(keep);
  file_.reset();
  is_kept_ = true;
  is_over_ = true;
}

PartialUploads::PartialUploads(store::Storage& storage, std::chrono::seconds lifetime)
    : storage_(storage), lifetime_(lifetime), pruning_([this] { prune(); }) {}

std::shared_ptr<PartialUpload> PartialUploads::resume(const std::string& user_id,
                                                      const std::string& digest, uint64_t size) {
  const Key key{user_id, digest, size};
  std::shared_ptr<PartialUpload> upload;
  {
    const std::lock_guard lock(mutex_);
    auto found = entries_.find(key);
    if (found == entries_.end() || found->second.upload->is_over_) {
      Entry fresh{.upload = std::make_shared<PartialUpload>(storage_.blobs())};
      found = entries_.insert_or_assign(key, std::move(fresh)).first;
    }
    ++found->second.calls;
    upload = found->second.upload;
  }
  return {upload.get(), [this, key, upload](const PartialUpload* ended) { release(key, ended); }};
}

void PartialUploads::release(const Key& key, const PartialUpload* upload) {
  {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key);
    if (found == entries_.end() || found->second.upload.get() != upload) return;
    --found->second.calls;
    found->second.idle_since = PartialUpload::Clock::now();
    if (upload->is_over_ || (found->second.calls == 0 && upload->size() == 0))
      entries_.erase(found);
  }
  prune();
}

void PartialUploads::prune() {
  const std::lock_guard lock(mutex_);
  std::vector<decltype(entries_)::iterator> idle;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->second.calls == 0) idle.push_back(entry);
  }
  std::ranges::sort(idle, std::greater(), [](auto entry) { return entry->second.idle_since; });
  const auto now = PartialUpload::Clock::now();
  std::map<std::string, size_t> kept_for;
  size_t kept = 0;
  for (const auto entry : idle) {
    const auto left = entry->second.idle_since + lifetime_ - now;
    if (left.count() > 0 && ++kept_for[std::get<0>(entry->first)] <= partial_uploads_per_user &&
        ++kept <= partial_uploads_kept) {
      pruning_.run_within(left);
    } else {
      entries_.erase(entry);
    }
  }
}

void PartialUploads::make_room(uint64_t bytes) {
  if (!storage_.has_room(bytes)) {
    const std::lock_guard lock(mutex_);
    std::erase_if(entries_, [](const auto& entry) { return entry.second.calls == 0; });
  }
  storage_.make_room(bytes);
  storage_.quota().check_room(bytes);
}

uint64_t PartialUploads::count() const {
  const std::lock_guard lock(mutex_);
  return entries_.size();
}

}  // namespace chiaro::service
