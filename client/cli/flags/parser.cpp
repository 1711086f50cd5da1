#include "client/cli/flags/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "proto/base/text.h"

namespace chiaro::cli {
namespace {

void check_command_name(CLI::App& program, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : program.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::count(names, word) != 0) return;
  throw UsageError("there is no command " + in_quotes(word) + suggestion(word, names));
}

}  // namespace

void malformed(const std::string& flag, const std::string& form, const std::string& found) {
  throw UsageError(flag + ": expected " + form + ", found " + in_quotes(found));
}

std::optional<double> parse_whole(const std::string& text) {
  const auto number = parse_number(text);
  return number && text.find_first_of(".eE") == std::string::npos ? number : std::nullopt;
}

Flag Flag::required() { return Flag(option_->required()); }
Flag Flag::excludes(Flag other) { return Flag(option_->excludes(other.option_)); }
Flag Flag::needs(Flag other) { return Flag(option_->needs(other.option_)); }

Parser::Parser(const std::string& name, const std::string& version, const std::string& help,
               const std::string& footer)
    : program_(std::make_shared<CLI::App>(help, name)), app_(program_.get()) {
  app_->set_version_flag("--version", name + " " + version);
  app_->require_subcommand(1);
  app_->footer(footer);
}

Parser Parser::command(const std::string& name, const std::string& help, const std::string& footer,
                       const std::function<void()>& chosen) {
  Parser parser = *this;
  parser.app_ = app_->add_subcommand(name, help);
  parser.app_->preparse_callback([chosen](size_t /*remaining*/) { chosen(); });
  parser.app_->footer(footer);
  return parser;
}

Parser Parser::under(const std::string& heading) const {
  Parser parser = *this;
  parser.heading_ = heading;
  return parser;
}

Flag Parser::finish(CLI::Option* option, const std::string& type) {
  return Flag(option->type_name(option->nonpositional() ? type : "")->group(heading_));
}

Flag Parser::flag(const std::string& name, bool& target, const std::string& help) {
  return Flag(app_->add_flag(name, target, help)->group(heading_));
}

Flag Parser::text(const std::string& name, std::string& target, const std::string& type,
                  const std::string& help) {
  // An empty word is nearly always a shell variable that was not set.
  const auto store = [&target, name, type](const std::string& text) {
    if (text.empty()) malformed(name, type, text);
    target = text;
  };
  return value(name, store, type, help);
}

Flag Parser::number(const std::string& name, std::optional<double>& target, const std::string& type,
                    const std::string& help) {
  const auto store = [&target, name, whole = type == "N"](const std::string& text) {
    target = whole ? parse_whole(text) : parse_number(text);
    if (!target) malformed(name, whole ? "a whole number" : "a number", text);
  };
  return value(name, store, type, help);
}

Flag Parser::choice(const std::string& name, std::string& target,
                    const std::vector<std::string>& choices, const std::string& help) {
  const std::string form = joined(choices, "|");
  const auto store = [&target, name, choices, form](const std::string& text) {
    target = lower_case(text);
    if (std::ranges::count(choices, target) == 0) malformed(name, form, text);
  };
  return value(name, store, form, help);
}

Flag Parser::value(const std::string& name, const Store& store, const std::string& type,
                   const std::string& help) {
  return finish(app_->add_option_function<std::string>(name, store, help), type);
}

Flag Parser::values(const std::string& name, const Store& store, const std::string& type,
                    const std::string& help) {
  CLI::Option* option = app_->add_option(
      name,
      [store](const CLI::results_t& words) {
        std::ranges::for_each(words, store);
        return true;
      },
      help);
  return finish(option->expected(1, -1)->allow_extra_args(!option->nonpositional())->take_all(),
                type);
}

bool Parser::parse(int count, const char* const* words) {
  const std::string name = app_->get_name();
  if (count < 2) throw UsageError("name a command; `" + name + " --help` lists them");
  check_command_name(*app_, words[1]);
  try {
    app_->parse(count, words);
    return true;
  } catch (const CLI::Success& request) {
    app_->exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    const auto given = app_->get_subcommands();
    throw UsageError(std::string(error.what()) + "; see `" + name + " " +
                     (given.empty() ? "" : given[0]->get_name() + " ") + "--help`");
  }
}

}  // namespace chiaro::cli
