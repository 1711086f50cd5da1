#include "client/cli/farm/script.h"

#include <fmt/core.h>

#include <algorithm>

namespace chiaro::cli {
namespace {

// Shell code that finds the task's GPU. EGL numbers devices in its own way, and sees those of other
// jobs too. Slurm's index is nvidia-smi's, which gives the UUID; other drivers have a render node
// for each GPU.
constexpr const char* choose_device = R"(device=
if [ -n "${SLURM_JOB_GPUS:-}" ]; then
  gpu=${CUDA_VISIBLE_DEVICES:-$SLURM_JOB_GPUS}
  device=$(nvidia-smi --id="${gpu%%,*}" --query-gpu=uuid --format=csv,noheader 2>/dev/null) ||
    device=/dev/dri/renderD$((128 + ${SLURM_JOB_GPUS%%,*}))
fi
)";

bool is_plain(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
         std::string_view("-_./=:,+%@").find(letter) != std::string_view::npos;
}

}  // namespace

std::string shell_word(const std::string& text) {
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) {
    word += letter == '\'' ? R"('\'')" : std::string(1, letter);
    // sbatch refuses a script in which a line feed follows a carriage return.
    if (letter == '\r') word += "''";
  }
  return word + "'";
}

std::string FarmScript::text() const {
  std::string script = fmt::format(R"(#!/bin/sh
set -eu
exec >>{}/"${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID.log" 2>&1
unset CHIARO_SERVER CHIARO_TOKEN
case $SLURM_ARRAY_TASK_ID in
)",
                                   shell_word(log_folder));
  for (size_t i = 0; i < chunks.size(); ++i) {
    script += fmt::format("  {}) frames={} ;;\n", i, format_frames(chunks[i]));
  }
  script += "esac\n";
  script += device.empty() ? choose_device : "device=" + shell_word(device) + "\n";
  script += "exec";
  for (const std::string& word : command) {
    script += (word.starts_with("--") ? " \\\n  " : " ") + shell_word(word);
  }
  return script + " \\\n  --frames=\"$frames\" ${device:+\"--device=$device\"}\n";
}

}  // namespace chiaro::cli
