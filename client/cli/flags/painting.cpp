#include <sstream>

#include "chiaro/v1/edit.pb.h"
#include "client/cli/flags/common.h"
#include "proto/base/text.h"
#include "proto/schema/fields.h"

namespace chiaro::cli {
namespace {

std::vector<std::string> stroke_choices(std::string_view field) {
  return choice_names(field_named(pb::Edit::Stroke::descriptor(), field));
}

void add_points(Parser& parser, const std::string& name, Arguments& to, const std::string& help) {
  const auto store = [&to, name](const std::string& text) {
    std::istringstream words(text);
    for (std::string word; words >> word;) {
      const auto parts = split(word, ',');
      const auto x = parse_number(parts.front());
      const auto y = parts.size() > 1 ? parse_number(parts[1]) : std::nullopt;
      const auto pressure = parts.size() == 3 ? parse_number(parts[2]) : 1.0;
      if (!x || !y || !pressure || parts.size() > 3) malformed(name, "X,Y as in 0.5,0.25", word);
      to.points.push_back({*x, *y, *pressure});
    }
    if (to.points.empty() || (to.command == Command::pick && to.points.size() > 1)) {
      malformed(name, "X,Y as in 0.5,0.25", text);
    }
  };
  parser.value(name, store, "POINTS", help).required();
}

}  // namespace

void add_painting_commands(Parser& program, Arguments& to) {
  Parser paint = add_edit_command(program, to, Command::paint, "paint", "Paint light or shade", R"(
  chiaro paint --scene shot --layer styles.toon.layers.cel --mode dark --radius 12 \
      --points "0.48,0.55 0.5,0.56 0.52,0.55")");
  paint.text("--layer", to.path, "PATH", "The layer to paint, such as styles.toon.layers.cel")
      .required();
  paint.choice("--brush", to.brush, stroke_choices("brush"),
               "What the stroke does (default: boundary)");
  paint.choice("--mode", to.mode, stroke_choices("mode"), "Add light or shade (default: light)");
  paint.number("--radius", to.radius, "PX", "The brush's radius, in 1/1080 of the picture's height")
      .required();
  add_points(paint, "--points", to,
             "The stroke as \"X,Y[,PRESSURE] ...\", from 0,0 at the top left to 1,1");
  paint.number("--margin", to.margin, "PX",
               "How far past its outline a boundary stroke fades (default: the radius)");
  paint.number("--strength", to.strength, "AMOUNT",
               "How much the brush does (default: 0.25 for intensity, 1 for smooth and erase)");
  paint.number("--threshold", to.threshold, "VALUE",
               "The level that a boundary stroke moves (default: the layer's nearest step)");
  paint.text("--object", to.name, "NAME",
             "The object to paint (default: the first one along the stroke)");
  paint.choice("--follows", to.follows, {"time", "light"},
               "What the stroke is keyed on (default: time)");
  paint.text("--node", to.node, "NAME",
             "The model's node against which the light's pose is measured");

  Parser pick =
      add_scene_command(program, to, Command::pick, "pick", "Tell what a picture shows at a point",
                        "\n  chiaro pick --scene shot 0.5,0.4");
  add_points(pick, "POINT", to, "X,Y from 0,0 at the top left to 1,1");

  for (Parser* parser : {&paint, &pick}) {
    add_picture_flags(*parser, to);
    parser->number("--time", to.time, "SECONDS", "The moment that the picture shows (default: 0)");
  }
}

}  // namespace chiaro::cli
