// The files that a model names: buffers, material libraries and textures.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>

namespace chiaro::importer {

// Reads a file by the name that the model uses for it; empty if there is no such file.
using CompanionReader = std::function<std::optional<std::string>(const std::string& name)>;

// Finds a file that a model names, even if the name was written on another machine: with
// backslashes, in another letter case, or under a folder that is not here. Adds each path that it
// checks to `tried`, up to and including the match.
std::optional<std::filesystem::path> find_companion(const std::filesystem::path& folder,
                                                    std::string name,
                                                    std::set<std::filesystem::path>& tried);

// Undoes the %XX escapes of a URI.
std::string unescaped(std::string_view uri);

}  // namespace chiaro::importer
