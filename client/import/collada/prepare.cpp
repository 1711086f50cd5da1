#include "client/import/collada/prepare.h"

#include <assimp/material.h>

#include <sstream>

#include "client/import/collada/curves.h"
#include "client/import/collada/unsupported.h"
#include "client/import/collada/xml.h"
#include "client/import/model/tokenizer.h"
#include "client/import/rewrite/curves.h"

namespace chiaro::importer {
namespace {

constexpr const char* controllers_query = "/COLLADA/library_controllers/controller";

void parse(std::string_view bytes, pugi::xml_document& document) {
  const std::string text = decode_text(bytes);
  // Starting at the root drops the declared encoding, which no longer holds.
  const size_t start = text.find("<COLLADA");
  if (start == std::string::npos) reject("this is not a Collada file");
  if (text.rfind("</COLLADA") == std::string::npos) reject("the file is cut short");
  // Assimp fails on a space between a tag and a number.
  const pugi::xml_parse_result result =
      document.load_buffer(&text[start], text.size() - start,
                           pugi::parse_default | pugi::parse_trim_pcdata, pugi::encoding_utf8);
  if (result) return;
  const std::string_view before = std::string_view(text).substr(0, start + result.offset);
  throw Error(Code::invalid, "the file is damaged: " + lower_case(result.description()), {},
              1 + static_cast<int>(std::ranges::count(before, '\n')));
}

// Assimp refuses a file with a morph controller, so links to one are pointed at its base mesh.
bool drop_morphs(pugi::xml_document& document) {
  auto morphs = by_url(document, controllers_query);
  std::erase_if(morphs, [](const auto& entry) { return !entry.second.child("morph"); });
  for (const pugi::xpath_node& link :
       document.select_nodes("//skin/@source | //instance_controller/@url")) {
    const auto found = morphs.find(link.attribute().value());
    if (found == morphs.end()) continue;
    link.attribute().set_value(
        std::string(found->second.child("morph").attribute("source").value()).c_str());
  }
  for (const auto& [url, morph] : morphs) morph.parent().remove_child(morph);
  return !morphs.empty();
}

// Assimp refuses polygons with holes.
bool fill_holes(pugi::xml_document& document) {
  const pugi::xpath_node_set holed = document.select_nodes("//polygons/ph[not(ancestor::ph)]");
  for (const pugi::xpath_node& found : holed) {
    found.parent().insert_move_before(found.node().child("p"), found.node());
    found.parent().remove_child(found.node());
  }
  return !holed.empty();
}

void give_every_node_an_id(const pugi::xpath_node_set& nodes) {
  for (const pugi::xpath_node& found : nodes) {
    if (*found.node().attribute("id").value() != '\0') continue;
    set_attribute(found.node(), "id", fmt::format("!node{}", found.node().offset_debug()));
  }
}

// Maps each sid, id and name of `nodes` to the node's id, since a skin may name joints by any of
// them.
void index_joints(const pugi::xpath_node_set& nodes, std::map<std::string, std::string>& ids) {
  for (const char* naming : {"sid", "id", "name"}) {
    for (const pugi::xpath_node& found : nodes) {
      ids.try_emplace(found.node().attribute(naming).value(), found.node().attribute("id").value());
    }
  }
}

// A skin's joint names refer to the skeleton of each instance, but Assimp takes the first match in
// the file. So each instance gets its own copy of the skin, which names its joints by id.
void bind_skins(pugi::xml_document& document, const pugi::xpath_node_set& nodes) {
  auto controllers = by_url(document, controllers_query);
  auto skeletons = by_url(document, "//node");
  std::map<std::string, std::string> anywhere;
  index_joints(nodes, anywhere);
  for (const pugi::xpath_node& found : document.select_nodes("//node/instance_controller")) {
    const XmlNode instance = found.node();
    const XmlNode shared = controllers[instance.attribute("url").value()];
    if (!shared.child("skin")) continue;
    std::map<std::string, std::string> ids;
    for (const XmlNode& root : instance.children("skeleton")) {
      index_joints(skeletons[root.child_value()].select_nodes("descendant-or-self::node"), ids);
    }
    const XmlNode own = shared.parent().append_copy(shared);
    const std::string id = fmt::format("!skin{}", instance.offset_debug());
    set_attribute(own, "id", id);
    set_attribute(instance, "url", '#' + id);

    const pugi::xpath_node_set inputs = own.select_nodes("skin/*/input[@semantic = 'JOINT']");
    const XmlNode source =
        by_url(own, "skin/source")[inputs.first().node().attribute("source").value()];
    const XmlNode names = source.child("Name_array");
    if (!names) continue;
    std::string joints;
    for (Tokenizer words(names.child_value()); !words.peek().empty();) {
      const std::string word(words.next());
      const auto& known = ids.contains(word) ? ids : anywhere;
      joints += (known.contains(word) ? known.at(word) : word) + ' ';
    }
    names.text().set(joints.c_str());
    set_attribute(names, "id", id + "-names");
    set_attribute(source, "id", id + "-joints");
    set_attribute(source.child("technique_common").child("accessor"), "source",
                  '#' + id + "-names");
    for (const pugi::xpath_node& input : inputs) {
      set_attribute(input.node(), "source", '#' + id + "-joints");
    }
  }
}

// Removes the nodes' names and returns them by id. Assimp identifies nodes by id, but also matches
// a node whose name equals that id.
std::map<std::string, std::string> take_names(const pugi::xpath_node_set& nodes) {
  std::map<std::string, std::string> names;
  for (const pugi::xpath_node& found : nodes) {
    XmlNode node = found.node();
    const std::string id = node.attribute("id").value();
    const std::string name = node.attribute("name").value();
    if (!name.empty() || id.starts_with('!')) {
      names[id] = name.empty() ? node.attribute("sid").value() : name;
    }
    node.remove_attribute("name");
  }
  return names;
}

std::vector<FileNotes::Camera> cameras_of(const pugi::xml_document& document) {
  auto lenses = by_url(document, "/COLLADA/library_cameras/camera");
  std::vector<FileNotes::Camera> cameras;
  for (const pugi::xpath_node& instance : document.select_nodes("//node/instance_camera")) {
    const XmlNode lens = lenses[instance.node().attribute("url").value()].first_element_by_path(
        "optics/technique_common/perspective");
    if (!lens) continue;
    const double from_width = vertical_from_horizontal(
        lens.child("xfov").text().as_double(), lens.child("aspect_ratio").text().as_double(1));
    cameras.push_back({instance.parent().attribute("id").value(),
                       lens.child("yfov").text().as_double(from_width)});
  }
  return cameras;
}

// Assimp gives faces without a material the one whose id sorts first, so this adds a blank one that
// does.
void add_blank_material(XmlNode root) {
  constexpr std::string_view libraries =
      R"(<library_effects><effect id="!effect"/></library_effects><library_materials>)"
      R"(<material id="!" name=")" AI_DEFAULT_MATERIAL_NAME
      R"("><instance_effect url="#!effect"/></material></library_materials>)";
  root.append_buffer(libraries.data(), libraries.size());
}

}  // namespace

PreparedFile prepare_collada(std::string_view bytes) {
  pugi::xml_document document;
  parse(bytes, document);
  FileNotes notes{.warnings = unsupported_in_collada(document),
                  .has_one_animation = document.select_nodes("//animation_clip").empty()};
  if (!linearize_collada_curves(document)) notes.warnings.emplace_back(curved_keys_warning);
  if (drop_morphs(document)) notes.warnings.emplace_back("not read: morph targets");
  if (fill_holes(document)) notes.warnings.emplace_back("holes in polygons are filled");
  const pugi::xpath_node_set nodes = document.select_nodes("//node");
  give_every_node_an_id(nodes);
  bind_skins(document, nodes);
  notes.display_names = take_names(nodes);
  notes.cameras = cameras_of(document);
  add_blank_material(document.document_element());
  std::ostringstream text;
  document.save(text, "", pugi::format_raw | pugi::format_no_declaration);
  return {std::move(text).str(), std::move(notes)};
}

}  // namespace chiaro::importer
