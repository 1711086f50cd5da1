#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/arguments.h"
#include "client/cli/session.h"
#include "client/lib/loader.h"

namespace chiaro {

// All that a command line gives for a scene: INPUT, -s and PATH=VALUE.
class Sources {
 public:
  // Reads the files. The style is applied to the input.
  explicit Sources(const Arguments& arguments);

  // Uploads what the daemon lacks and runs `request`. An error is traced to where its cause was
  // written.
  void send(Session& session, const std::function<void()>& request);

  Assets assets;
  std::vector<pb::Edit::Set> values;
  std::optional<ChosenStyle> style;
  std::optional<LoadedScene> input;

 private:
  Error explain(const Error& error) const;
};

// The number as an integer. An error names the option.
uint64_t in_range(double number, uint64_t min, uint64_t max, const std::string& option);

}  // namespace chiaro
