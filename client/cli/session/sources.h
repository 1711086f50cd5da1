#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/arguments.h"
#include "client/cli/session/session.h"
#include "client/lib/loader.h"

namespace chiaro::cli {

// All that a command line gives for a scene: INPUT, -s and PATH=VALUE.
class Sources {
 public:
  // Reads the files. The style is applied to the input.
  Sources(const Arguments& arguments, Session& session);
  Sources(const Sources&) = delete;
  Sources& operator=(const Sources&) = delete;

  // Uploads what the daemon lacks and runs `request`. An error is traced to where its cause was
  // written.
  void send(const std::function<void()>& request);
  Error explain(const Error& error) const;

  Assets assets;
  std::vector<pb::Edit::Set> values;
  std::optional<ChosenStyle> style;
  std::optional<LoadedScene> input;

 private:
  Session& session_;
  // Of `values`, as the daemon spells them.
  std::vector<std::string> paths_;
};

// The number as an integer. An error names the option.
uint64_t in_range(double number, uint64_t min, uint64_t max, const std::string& option);

}  // namespace chiaro::cli
