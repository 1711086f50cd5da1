// Declares commands and typed flags. CLI11 is slow to compile, so only parser.cpp sees it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace chiaro::cli {

class UsageError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] void malformed(const std::string& flag, const std::string& form,
                            const std::string& found);

// A number with no fraction or exponent.
std::optional<double> parse_whole(const std::string& text);

class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag required();
  Flag excludes(Flag other);
  Flag needs(Flag other);

 private:
  CLI::Option* option_;
};

// One command. A name with no dash in front is a positional argument, and `type` is what the help
// calls a flag's value.
class Parser {
 public:
  using Store = std::function<void(const std::string&)>;

  // The program itself, which needs a command.
  Parser(const std::string& name, const std::string& version, const std::string& help,
         const std::string& footer);

  Parser command(const std::string& name, const std::string& help, const std::string& footer,
                 const std::function<void()>& chosen);
  // The same command, whose flags go under this heading in the help.
  Parser under(const std::string& heading) const;

  Flag flag(const std::string& name, bool& target, const std::string& help);
  Flag text(const std::string& name, std::string& target, const std::string& type,
            const std::string& help);
  // Accepts only integers if `type` is "N".
  Flag number(const std::string& name, std::optional<double>& target, const std::string& type,
              const std::string& help);
  Flag choice(const std::string& name, std::string& target, const std::vector<std::string>& choices,
              const std::string& help);
  Flag value(const std::string& name, const Store& store, const std::string& type,
             const std::string& help);
  // A flag that may be repeated, or all of the remaining arguments.
  Flag values(const std::string& name, const Store& store, const std::string& type,
              const std::string& help);

  // False if the words ask for help or the version, which is then printed.
  bool parse(int count, const char* const* words);

 private:
  Flag finish(CLI::Option* option, const std::string& type);

  std::shared_ptr<CLI::App> program_;
  CLI::App* app_;
  std::string heading_ = "Options";
};

}  // namespace chiaro::cli
