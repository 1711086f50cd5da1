// Copying, checking and comparing a scene costs as much as it has objects and keys. Most edits
// change a value or two, so they run on a small scene of just the parts that bear on them, and
// what comes out is grafted onto the whole. No code that edits ever sees a shared entry.
#pragma once

#include "server/document/selection.h"

namespace chiaro::document {

class Excerpt {
 public:
  Excerpt(SharedScene whole, Selection selection);

  // A valid scene in its own right. An error in revising it may come from what it lacks, so only
  // the whole scene can say what is wrong.
  const v1::Scene& scene() const { return scene_; }

  // The whole scene, with the excerpt as it has been revised and validated. Null if that may not be
  // what revising the whole scene would have given.
  SharedScene graft(const v1::Scene& revised) const;

  // These translate indices. The first takes changes that lead to a scene that `graft` accepts, and
  // the second the step that the selection was made for.
  v1::ChangeList to_whole(v1::ChangeList changes) const;
  v1::ChangeList from_whole(v1::ChangeList step) const;

 private:
  bool add_patches(Field list, const v1::Scene& revised, std::vector<EntryPatch>& patches) const;
  void shift_keys(v1::Change& change, int direction) const;

  SharedScene whole_;
  Selection selection_;
  v1::Scene scene_;
};

}  // namespace chiaro::document
