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

  // Uploads the blobs that the daemon lacks and runs `request`. An error gains the file and line of
  // its cause.
  void send(const std::function<void()>& request);
  Error explain(const Error& error) const;

  Assets assets;
  std::vector<pb::Edit::Set> values;
  std::optional<ChosenStyle> style;
  std::optional<LoadedScene> input;

 private:
  Session& session_;
  // The paths of `values`, in the daemon's canonical spelling.
  std::vector<std::string> paths_;
};

// Converts the number to an integer, or throws an error that names the option.
uint64_t in_range(double number, uint64_t min, uint64_t max, const std::string& option);

}  // namespace chiaro::cli
