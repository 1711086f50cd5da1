#include "client/lib/view_log.h"

#include <algorithm>
#include <utility>

#include "proto/base/digest.h"
#include "proto/base/error.h"
#include "proto/schema/references.h"

namespace chiaro {
namespace {

using VertexOverride = pb::ViewRequest::VertexOverride;

bool stores(const pb::ViewRequest& request) { return request.has_edit() || request.commit(); }

// How far back a new request looks for ones that it makes pointless.
constexpr size_t merge_reach = 256;

// What the request sets, if setting is all that it does.
ViewLog::Targets targets_of(const pb::ViewRequest& request) {
  if (stores(request) || !request.drop_overrides().empty()) return std::nullopt;
  std::set<std::string> targets;
  for (const pb::Edit::Set& set : request.overrides()) targets.insert("value " + set.path());
  for (const VertexOverride& one : request.vertices()) targets.insert("vertices " + one.object());
  if (request.has_settings()) targets.insert("settings");
  if (request.has_lossless()) targets.insert("lossless");
  return targets;
}

template <typename List, typename Predicate>
bool erase_where(List& list, Predicate doomed) {
  const int size = list.size();
  list.erase(std::remove_if(list.begin(), list.end(), doomed), list.end());
  return list.size() != size;
}

// So that two spellings of a path count as one.
std::string spelling_of(const std::string& path) {
  try {
    return path.empty() ? path
                        : schema_route(pb::Scene::default_instance(), parse_path(path)).text();
  } catch (const Error&) {
    return path;
  }
}

void clear_under(pb::ViewRequest& state, const std::string& path) {
  erase_where(*state.mutable_overrides(),
              [&](const pb::Edit::Set& set) { return is_at_or_under(set.path(), path); });
}

void clear_vertices_under(pb::ViewRequest& state, const std::string& path) {
  erase_where(*state.mutable_vertices(), [&](const VertexOverride& vertices) {
    return is_at_or_under(vertices_path(vertices.object()), path);
  });
}

bool has_overrides(const pb::ViewRequest& state) {
  return !state.overrides().empty() || !state.vertices().empty();
}

Path segments_of(const std::string& path) {
  try {
    return parse_path(path);
  } catch (const Error&) {
    return {};
  }
}

// Drops the overrides that are nearest to an error's path.
void drop_at_fault(pb::ViewRequest& state, const std::string& fault) {
  const auto count = [&] { return state.overrides_size() + state.vertices_size(); };
  const int before = count();
  for (Path path = segments_of(fault);; path.pop_back()) {
    clear_under(state, format_path(path));
    clear_vertices_under(state, format_path(path));
    if (count() < before || path.empty()) return;
  }
}

void drop_exactly(pb::ViewRequest& state, const std::string& path) {
  erase_where(*state.mutable_overrides(), [&](auto& set) { return set.path() == path; });
  erase_where(*state.mutable_vertices(),
              [&](auto& one) { return vertices_path(one.object()) == path; });
}

}  // namespace

ViewLog::ViewLog(const std::string& scene, const pb::RenderSettings& settings) {
  confirmed_.set_scene(scene);
  confirmed_.set_sequence(sequence_);
  confirmed_.set_received_frame(0);
  *confirmed_.mutable_settings() = settings;
}

uint64_t ViewLog::add(pb::ViewRequest request) {
  request.set_sequence(++sequence_);
  request.clear_scene();
  request.clear_received_frame();
  if (stores(request) && request.edit().request_id().empty()) {
    request.mutable_edit()->set_request_id(random_id());
  }
  Targets targets = targets_of(request);
  if (targets) drop_superseded(*targets);
  pending_.push_back({std::move(request), std::move(targets)});
  return sequence_;
}

void ViewLog::drop_superseded(const std::set<std::string>& targets) {
  while (sent_ < pending_.size()) {
    const Targets& last = pending_.back().targets;
    if (!last || !std::ranges::includes(targets, *last)) break;
    pending_.pop_back();
  }
  // Behind other requests the first of a kind stays, since they may need what it made.
  std::vector<size_t> alike;
  const size_t first = pending_.size() - std::min(pending_.size() - sent_, merge_reach);
  for (size_t i = pending_.size(); i > first && pending_[i - 1].targets; --i) {
    if (pending_[i - 1].targets == targets) alike.push_back(i - 1);
  }
  for (size_t i = 0; i + 1 < alike.size(); ++i) {
    pending_.erase(pending_.begin() + static_cast<ptrdiff_t>(alike[i]));
  }
}

void ViewLog::rewind() {
  restored_ = answered_ = false;
  sent_ = 0;
}

bool ViewLog::has_unsent() const {
  if (!restored_) return true;
  // Were the restored overrides refused, a commit or a stroke would go through without them.
  const bool in_doubt = !answered_ && has_overrides(confirmed_);
  return sent_ < pending_.size() && !(in_doubt && stores(pending_[sent_].request));
}

pb::ViewRequest ViewLog::take_unsent() {
  return std::exchange(restored_, true) ? pending_[sent_++].request : confirmed_;
}

void ViewLog::note_frame(const pb::FrameInfo& frame) {
  answered_ = has_shown_ = true;
  confirm_through(frame.sequence());
  // What the daemon has dropped must not come back on the next stream.
  for (const std::string& path : frame.dropped_overrides()) drop_exactly(confirmed_, path);
}

void ViewLog::confirm_through(uint64_t sequence) {
  // A stored edit waits for its reply, which the caller must get even if this stream breaks.
  while (sent_ > 0 && pending_.front().request.sequence() <= sequence &&
         !stores(pending_.front().request)) {
    confirm_first();
  }
}

bool ViewLog::note_reply(const pb::ViewResponse::Reply& reply) {
  const bool refuses_opening = !answered_ && !reply.frame_failed() && reply.code() != 0 &&
                               reply.sequence() == confirmed_.sequence();
  // A view that once fitted the daemon's limits may fit again later, with all its overrides.
  if (refuses_opening && has_shown_ && reply.code() == static_cast<int>(Code::exhausted)) {
    return false;
  }
  if (refuses_opening && has_overrides(confirmed_)) {
    drop_at_fault(confirmed_, reply.path());
    return false;
  }
  answered_ = true;
  if (reply.frame_failed()) {
    confirm_through(reply.sequence());
    return true;
  }
  while (sent_ > 0 && pending_.front().request.sequence() <= reply.sequence()) {
    if (pending_.front().request.sequence() == reply.sequence() && reply.code() != 0) {
      drop_first();
    } else {
      confirm_first();
    }
  }
  return true;
}

void ViewLog::confirm_first() {
  pb::ViewRequest& request = pending_.front().request;
  confirmed_.set_sequence(request.sequence());
  if (request.has_settings()) *confirmed_.mutable_settings() = request.settings();
  if (request.has_lossless()) confirmed_.set_lossless(request.lossless());
  for (const std::string& path : request.drop_overrides()) {
    clear_under(confirmed_, spelling_of(path));
    clear_vertices_under(confirmed_, spelling_of(path));
  }
  for (pb::Edit::Set& set : *request.mutable_overrides()) {
    set.set_path(spelling_of(set.path()));
    clear_under(confirmed_, set.path());
    *confirmed_.add_overrides() = std::move(set);
  }
  for (VertexOverride& vertices : *request.mutable_vertices()) {
    clear_vertices_under(confirmed_, vertices_path(vertices.object()));
    if (vertices.has_vertices()) *confirmed_.add_vertices() = std::move(vertices);
  }
  if (request.commit()) {
    confirmed_.clear_overrides();
    confirmed_.clear_vertices();
  }
  drop_first();
}

void ViewLog::drop_first() {
  pending_.pop_front();
  --sent_;
}

}  // namespace chiaro
