// The objects of an FBX file and the links between them.
#pragma once

#include <map>
#include <span>

#include "client/import/fbx/records.h"

namespace chiaro::importer {

inline int64_t id_of(const FbxRecord& object) { return object.value(0).integer(); }
// Such as "Mesh" or "Camera".
inline std::string_view subclass_of(const FbxRecord& object) { return object.value(2).text(); }

// A property's numbers; none if the object does not state it.
std::vector<double> property_of(const FbxRecord& object, std::string_view name);

class FbxObjects {
 public:
  struct Link {
    const FbxRecord* child;
    const FbxRecord* parent;
    // The parent's property that the link drives; empty for a link to the whole object.
    std::string_view property;
    FbxValue* parent_id;
  };

  explicit FbxObjects(FbxRecord& root);

  std::span<FbxRecord> all() const { return objects_; }
  // Links in the file's order. Those that name a missing object are left out.
  const std::vector<Link>& links() const { return links_; }
  std::vector<Link> links_to(const FbxRecord& parent) const;

 private:
  std::span<FbxRecord> objects_;
  std::vector<Link> links_;
  std::multimap<const FbxRecord*, Link> by_parent_;
};

}  // namespace chiaro::importer
