#include "server/frame/pass_list.h"

#include <set>

#include "server/frame/key.h"

namespace chiaro::frame {
namespace {

// Calls `visit` for each use of a target.
template <typename Visit>
void for_each_target(const Pass& pass, Visit visit) {
  const auto visit_any = [&](TargetId target) {
    if (target != no_target) visit(target);
  };
  const auto visit_inputs = [&](const std::vector<Input>& inputs) {
    for (const Input& input : inputs) {
      if (const auto* use = std::get_if<TargetUse>(&input.source)) visit_any(use->target);
    }
  };
  for (const Step& step : pass.steps) {
    std::ranges::for_each(step.colors, visit_any);
    visit_any(step.depth);
    visit_inputs(step.inputs);
    const auto* draws = std::get_if<ScreenDraws>(&step.work);
    if (draws == nullptr) continue;
    for (const ScreenDraw& draw : *draws) {
      visit_inputs(draw.inputs);
      visit_any(draw.cells.marks);
    }
  }
}

bool reads_back(const Pass& pass) {
  return std::ranges::any_of(
      pass.steps, [](const Step& step) { return std::holds_alternative<Readback>(step.work); });
}

void find_reads(PassList& list) {
  std::vector<bool> is_written(list.targets.size());
  for (Pass& pass : list.passes) {
    std::vector<bool> is_unlisted = is_written;
    for (const TargetId target : pass.writes) is_unlisted[target] = false;
    pass.reads.clear();
    for_each_target(pass, [&](TargetId target) {
      if (is_unlisted[target]) pass.reads.push_back(target);
      is_unlisted[target] = false;
    });
    for (const TargetId target : pass.writes) is_written[target] = true;
  }
}

void drop_unread_passes(PassList& list) {
  std::vector<bool> is_needed(list.targets.size());
  std::vector<Pass> needed;
  for (auto pass = list.passes.rbegin(); pass != list.passes.rend(); ++pass) {
    const auto is_read = [&](TargetId target) { return is_needed[target]; };
    if (!reads_back(*pass) && std::ranges::none_of(pass->writes, is_read)) continue;
    for (const TargetId target : pass->reads) is_needed[target] = true;
    needed.push_back(std::move(*pass));
  }
  std::ranges::reverse(needed);
  list.passes = std::move(needed);
}

void add_to_key(Key& key, const Step& step) {
  key.add(step.layer, step.blending);
  if (const auto* meshes = std::get_if<MeshDraws>(&step.work)) {
    key.add(meshes->list->key, meshes->draws_both_faces);
    for (const Program& program : meshes->programs) key.add(program ? program->hash : 0);
  }
  if (const auto* draws = std::get_if<ScreenDraws>(&step.work)) {
    for (const ScreenDraw& draw : *draws) {
      key.add(draw.program->hash, draw.region, draw.stencil, draw.stencil_value);
      if (draw.values) key.add_all(std::span(*draw.values));
    }
  }
}

// A cached pass reads only the results of cached passes, so that their keys can stand for them.
void find_keys(PassList& list) {
  std::vector<uint64_t> target_keys(list.targets.size());
  std::vector<std::optional<uint64_t>> view_keys(list.views.size());
  for (Pass& pass : list.passes) {
    const auto has_key = [&](TargetId target) { return target_keys[target] != 0; };
    pass.is_cached = pass.is_cached && std::ranges::all_of(pass.reads, has_key);
    if (!pass.is_cached) continue;
    const View& view = list.views[pass.view];
    std::optional<uint64_t>& view_key = view_keys[pass.view];
    if (!view_key) view_key = view.key();
    Key key;
    key.add(*view_key);
    if (!view.is_from_light) key.add(list.canvas.width, list.canvas.height, list.jitter);
    for (const TargetId target : pass.reads) key.add(target_keys[target]);
    for (const TargetId target : pass.writes) key.add(list.targets[target]);
    for (const Step& step : pass.steps) add_to_key(key, step);
    pass.key = key.value();
    for (const TargetId target : pass.writes) target_keys[target] = key.add(true).value();
  }
}

void find_releases(PassList& list) {
  constexpr size_t unused = SIZE_MAX;
  std::vector<size_t> first_use(list.targets.size(), unused);
  std::vector<size_t> last_use(list.targets.size(), unused);
  size_t run_start = 0;
  for (size_t i = 0; i < list.passes.size(); ++i) {
    Pass& pass = list.passes[i];
    pass.releases.clear();
    if (pass.rate == Rate::per_frame) run_start = i + 1;
    // What was drawn before a run must last through all of its samples.
    const size_t after_run = pass.rate == Rate::per_frame ? i : list.end_of_run(i);
    for_each_target(pass, [&](TargetId target) {
      first_use[target] = std::min(first_use[target], i);
      last_use[target] = first_use[target] < run_start ? after_run : i;
    });
  }
  for (TargetId target = 0; target < std::ssize(list.targets); ++target) {
    const size_t last = last_use[target];
    if (last < list.passes.size()) list.passes[last].releases.push_back(target);
  }
}

}  // namespace

TargetId PassList::add(const TargetSpec& target) {
  targets.push_back(target);
  return static_cast<TargetId>(targets.size()) - 1;
}

size_t PassList::add(View view) {
  views.push_back(std::move(view));
  return views.size() - 1;
}

void PassList::add(Pass pass) { passes.push_back(std::move(pass)); }

void PassList::finish() {
  find_reads(*this);
  drop_unread_passes(*this);
  find_keys(*this);
  find_releases(*this);
}

int PassList::guard_band() const {
  // For each target, how far from the tile's edge its texels may be wrong.
  std::vector<int> spoiled(targets.size());
  int widest = 0;
  for (const Pass& pass : passes) {
    int depth = 0;
    for (const TargetId target : pass.reads) depth = std::max(depth, spoiled[target]);
    depth += pass.reach;
    for (const TargetId target : pass.writes) spoiled[target] = std::max(spoiled[target], depth);
    widest = std::max(widest, depth);
  }
  return widest + least_guard_band;
}

size_t PassList::end_of_run(size_t first) const {
  while (first < passes.size() && passes[first].rate == Rate::per_sample) ++first;
  return first;
}

Workload workload_of(const PassList& list) {
  Workload work;
  for (const Pass& pass : list.passes) {
    std::set<Values> batches;
    for (const Step& step : pass.steps) {
      if (const auto* draws = std::get_if<ScreenDraws>(&step.work)) {
        for (const ScreenDraw& draw : *draws) batches.insert(draw.values);
      }
      const auto* meshes = std::get_if<MeshDraws>(&step.work);
      if (meshes == nullptr) continue;
      const int side = list.targets[step.depth].side;
      for (const MeshDraw& draw : meshes->list->draws) {
        work.fragments += 1.0 * draw.triangles().triangle_count *
                          std::max({draw.region.width, side, 1}) *
                          std::max({draw.region.height, side, 1});
      }
    }
    if (pass.condition) continue;
    if (pass.category == Category::feature) ++work.shaders;
    if (pass.category == Category::style) work.shaders += static_cast<double>(batches.size());
  }
  return work;
}

}  // namespace chiaro::frame
