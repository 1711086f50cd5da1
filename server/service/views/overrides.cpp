#include "server/service/views/overrides.h"

#include "proto/base/digest.h"
#include "proto/base/text.h"
#include "proto/schema/references.h"
#include "proto/schema/route.h"
#include "server/scene/pose.h"
#include "server/service/editing/draft.h"

namespace chiaro::service {
namespace {

bool has_target(const pb::Scene& scene, const std::string& path) {
  return try_find_existing(scene, path).has_value();
}

// The entry may be gone, but a field that the schema lacks is an error.
std::string canonical_path(const pb::Scene& scene, const std::string& path) {
  return schema_route(scene, parse_path(path)).text();
}

const pb::Object* find_object(const pb::Scene& scene, const std::string& name) {
  const auto found = std::ranges::find(scene.objects(), name, &pb::Object::name);
  return found != scene.objects().end() ? &*found : nullptr;
}

}  // namespace

void Overrides::follow(const store::SceneRevision& stored) {
  if (stored.document == stored_.document) return;
  stored_ = stored;
  std::erase_if(values_, [&](const auto& entry) {
    if (!entry.second->needs_target || has_target(*stored.document, entry.first)) return false;
    note_dropped(entry.first, ", which is gone");
    return true;
  });
  rebuild();
}

Overrides::Values Overrides::in_order() const {
  Values values;
  for (const auto& entry : values_) values.push_back(entry.second);
  std::ranges::sort(values, {}, &Value::order);
  return values;
}

void Overrides::rebuild() {
  scene_ = stored_.document;
  apply_what_fits(in_order());
  drop_stale_vertices();
}

// Halving finds the few that no longer fit without a pass over the scene for each one that does.
void Overrides::apply_what_fits(std::span<const std::shared_ptr<const Value>> values) {
  if (values.empty()) return;
  try {
    document::Edits edits;
    for (const auto& value : values) *edits.Add() = value->edit;
    scene_ = with_overrides(scene_, edits, daemon_->library);
  } catch (const Error& error) {
    if (values.size() > 1) {
      apply_what_fits(values.first(values.size() / 2));
      return apply_what_fits(values.subspan(values.size() / 2));
    }
    const std::string& path = values.front()->path;
    note_dropped(path, ": " + error.reason());
    values_.erase(path);
  }
}

void Overrides::drop_stale_vertices() {
  std::erase_if(vertices_, [&](const auto& entry) {
    const pb::Object* object = find_object(*scene_, entry.first);
    if (object != nullptr && object->model() == entry.second->model) return false;
    note_dropped(vertices_path(entry.first), ", whose model is gone");
    return true;
  });
}

void Overrides::note_dropped(const std::string& path, std::string_view cause) {
  dropped_.push_back({path, fmt::format("dropped the override of {}{}", path, cause)});
}

bool Overrides::has(const std::string& path) const {
  return values_.contains(path) || std::ranges::any_of(vertices_, [&](const auto& entry) {
           return vertices_path(entry.first) == path;
         });
}

bool Overrides::erase_under(const std::string& path) {
  const size_t before = values_.size();
  for (auto at = values_.lower_bound(path); at != values_.end() && at->first.starts_with(path);) {
    at = is_at_or_under(at->first, path) ? values_.erase(at) : std::next(at);
  }
  return values_.size() != before;
}

void Overrides::clear(const std::string& path) {
  const std::string canonical = path.empty() ? path : canonical_path(*scene_, path);
  std::erase_if(vertices_, [&](const auto& entry) {
    return is_at_or_under(vertices_path(entry.first), canonical);
  });
  if (erase_under(canonical)) rebuild();
}

void Overrides::set(const google::protobuf::RepeatedPtrField<pb::Edit::Set>& sets) {
  if (sets.empty()) return;
  check_batch_size(sets.size());
  std::vector<std::shared_ptr<Value>> added;
  document::Edits edits;
  for (const pb::Edit::Set& set : sets) {
    Value& value = *added.emplace_back(std::make_shared<Value>());
    *value.edit.mutable_set() = set;
    *edits.Add() = value.edit;
  }
  scene_ = with_overrides(scene_, edits, daemon_->library);
  for (const auto& value : added) {
    value->path = canonical_path(*scene_, value->edit.set().path());
    // By name, so that it stays on its entry when others are inserted or moved.
    value->edit.mutable_set()->set_path(value->path);
    value->order = ++sets_made_;
    value->needs_target = has_target(*stored_.document, value->path);
    value->blobs = daemon_->storage.scenes().hold_blobs(value->edit.SerializeAsString(), *scene_);
    erase_under(value->path);
    values_[value->path] = value;
  }
  check_batch_size(values_.size());
  drop_stale_vertices();
}

void Overrides::set_vertices(const pb::ViewRequest::VertexOverride& request) {
  if (!request.has_vertices()) {
    vertices_.erase(request.object());
    return;
  }
  at_path(vertices_path(request.object()), [&] {
    const pb::Object* object = find_object(*scene_, request.object());
    if (object == nullptr) reject("there is no object {}", in_quotes(request.object()));
    const auto loaded = plan::load_vertices(request.vertices());
    scene::check_fit(*daemon_->library.model(object->model()), *loaded);
    vertices_[request.object()] = std::make_shared<const VertexEntry>(
        VertexEntry{request.vertices(), loaded, object->model()});
  });
}

plan::VertexOverrides Overrides::vertices() const {
  plan::VertexOverrides vertices;
  for (const auto& [object, entry] : vertices_) vertices[object] = entry->loaded;
  return vertices;
}

google::protobuf::RepeatedPtrField<pb::Edit> Overrides::to_edits() const {
  google::protobuf::RepeatedPtrField<pb::Edit> edits;
  for (const auto& value : in_order()) *edits.Add() = value->edit;
  for (const auto& [object, entry] : vertices_) {
    pb::Asset asset;
    *asset.mutable_vertices() = entry->sent;
    const std::string bytes = asset.SerializeAsString();
    const std::string digest = digest_of(bytes);
    store::BlobStore::Upload upload(daemon_->storage.blobs());
    upload.append(bytes);
    upload.keep(digest, {});
    pb::Edit::Set& set = *edits.Add()->mutable_set();
    set.set_path(vertices_path(object));
    set.mutable_value()->set_string_value(digest);
  }
  return edits;
}

}  // namespace chiaro::service
