#include "client/viewer/ui/fonts.h"

#include <fontconfig/fontconfig.h>
#include <imgui_freetype.h>
#include <imgui_internal.h>

#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "client/viewer/ui/icons.h"
#include "client/viewer/ui/wake.h"

namespace chiaro::viewer::ui {
namespace {

// A font file, and a face's place in it.
using Face = std::pair<std::string, int>;
using Ranges = std::vector<ImWchar>;

std::set<ImWchar> letters;
std::map<Face, Ranges> fallbacks;
bool stale = true;
float built_scale = 0;

// The closest to `name` that has the letter.
std::optional<Face> find_face(const char* name, ImWchar letter) {
  FcPattern* wanted = FcNameParse(reinterpret_cast<const FcChar8*>(name));
  FcCharSet* needed = FcCharSetCreate();
  FcCharSetAddChar(needed, letter);
  FcPatternAddCharSet(wanted, FC_CHARSET, needed);
  FcPatternAddBool(wanted, FC_OUTLINE, FcTrue);
  FcConfigSubstitute(nullptr, wanted, FcMatchPattern);
  FcDefaultSubstitute(wanted);
  FcResult result{};
  std::optional<Face> face;
  if (FcPattern* found = FcFontMatch(nullptr, wanted, &result)) {
    FcChar8* file = nullptr;
    FcCharSet* has = nullptr;
    int index = 0;
    FcBool outline = FcFalse;
    FcPatternGetInteger(found, FC_INDEX, 0, &index);
    FcPatternGetBool(found, FC_OUTLINE, 0, &outline);
    if (outline == FcTrue && FcPatternGetString(found, FC_FILE, 0, &file) == FcResultMatch &&
        FcPatternGetCharSet(found, FC_CHARSET, 0, &has) == FcResultMatch &&
        FcCharSetHasChar(has, letter) == FcTrue) {
      face = {reinterpret_cast<const char*>(file), index};
    }
    FcPatternDestroy(found);
  }
  FcCharSetDestroy(needed);
  FcPatternDestroy(wanted);
  return face;
}

void add_face(const Face& face, float size, const ImWchar* ranges, ImFontConfig config) {
  config.FontNo = face.second;
  ImGui::GetIO().Fonts->AddFontFromFileTTF(face.first.c_str(), std::round(size), &config, ranges);
}

void add_font(const char* name, float size, float scale) {
  static constexpr ImWchar latin[] = {0x20, 0xFF, 0x2010, 0x203A, 0};
  ImFontConfig config;
  config.SizePixels = std::round(size * scale);
  if (const auto face = find_face(name, 'a')) {
    add_face(*face, size * scale, latin, config);
  } else {
    ImGui::GetIO().Fonts->AddFontDefault(&config);
  }
  config.MergeMode = true;
  for (const auto& [face, ranges] : fallbacks) add_face(face, size * scale, ranges.data(), config);
  if (const auto face = find_face("forkawesome,FontAwesome", icon::range[0])) {
    config.GlyphMinAdvanceX = std::round((size - 1) * scale);
    add_face(*face, (size - 3) * scale, icon::range, config);
  }
}

}  // namespace

bool update_fonts(float scale) {
  if (!std::exchange(stale, false) && scale == built_scale) return false;
  built_scale = scale;
  ImGuiIO& io = ImGui::GetIO();
  io.Fonts->Clear();
  io.Fonts->FontBuilderIO = ImGuiFreeType::GetBuilderForFreeType();
  io.Fonts->FontBuilderFlags = ImGuiFreeTypeBuilderFlags_LightHinting;
  add_font("Inter,sans-serif", 16, scale);
  add_font("Inter,sans-serif:semibold", 16, scale);
  add_font("Inter,sans-serif", 14, scale);
  io.FontGlobalScale = 1 / scale;
  return true;
}

void request_glyphs(std::string_view text) {
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    unsigned code = 0;
    at += ImMax(ImTextCharFromUtf8(&code, at, end), 1);
    const auto letter = static_cast<ImWchar>(code);
    if (code < 0x100 || ImGui::GetFont()->FindGlyphNoFallback(letter) != nullptr ||
        !letters.insert(letter).second) {
      continue;
    }
    const auto face = find_face("Inter,sans-serif", letter);
    if (!face) continue;
    // The atlas keeps pointers into these, but is rebuilt before it next reads them.
    Ranges& ranges = fallbacks.try_emplace(*face, Ranges{0}).first->second;
    ranges.insert(ranges.begin(), {letter, letter});
    stale = true;
    wake_after(0);
  }
}

ImFont* bold_font() { return ImGui::GetIO().Fonts->Fonts[1]; }
ImFont* small_font() { return ImGui::GetIO().Fonts->Fonts[2]; }

}  // namespace chiaro::viewer::ui
