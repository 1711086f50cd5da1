"""Runs clang-tidy on every compilation unit, or those that hold the named files, on all cores.

Nearly all of its time goes to library headers, so it reads all the folders of a library as one
text. Only if that does not pass, perhaps because two folders use one private name, does it read
them one by one. A folder is skipped if its preprocessed text has passed before under the same
configuration.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
TIDY = ["clang-tidy-14", f"--config-file={ROOT / '.clang-tidy'}"]
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chiaro" / "tidy"


@dataclass
class Unit:
    sources: list[Path]
    flags: list[str]
    # The build folder of its CMakeLists.txt.
    home: str = ""

    def lines(self) -> list[tuple[Path, int, str]]:
        return [
            (file, number, line) for file in self.sources
            for number, line in enumerate(file.read_text().split("\n"), 1)
        ]

    def text(self) -> str:
        """The sources pasted together. Some checks would skip them if they were included."""
        return "\n".join(line for _, _, line in self.lines())

    def arguments(self) -> list[str]:
        return [*self.flags, *sorted({f"-iquote{file.parent}" for file in self.sources})]


def read_units(database: Path) -> list[Unit]:
    """Those of a compile_commands.json, without generated sources."""
    units = []
    for entry in json.loads(database.read_text()):
        file, words = Path(entry["file"]), shlex.split(entry["command"])
        is_unity = file.parent.name == "Unity"
        names = re.findall(r'#include "(.*)"', file.read_text()) if is_unity else [file]
        sources = [Path(name).resolve() for name in names]
        if own := [one for one in sources if database.parent.resolve() not in one.parents]:
            output = words.index("-o")
            units.append(Unit(own, words[1:output], words[output + 1].partition("CMakeFiles")[0]))
    return units


def complaints_about(unit: Unit) -> str:
    """What clang-tidy finds, with the sources' own names and line numbers."""
    lines = unit.lines()
    with tempfile.NamedTemporaryFile("w", prefix="chiaro-tidy-", suffix=".cpp") as joined:
        joined.write(unit.text())
        joined.flush()
        command = [*TIDY, "--quiet", joined.name, "--", *unit.arguments()]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 0:
        return ""
    return re.sub(
        re.escape(joined.name) + r":(\d+)",
        lambda match: "{}:{}".format(*lines[int(match[1]) - 1]),
        done.stdout or done.stderr or f"clang-tidy ended with {done.returncode}")


def fingerprint(unit: Unit, setup: bytes) -> str:
    # Comments and macro definitions stay, since checks read them. Paths are made relative, so that
    # all clones share the results.
    command = ["clang++-14", *unit.arguments(), "-w", "-E", "-C", "-dD", "-x", "c++", "-"]
    text = subprocess.run(command, input=unit.text().encode(), capture_output=True).stdout
    text += (shlex.join(command) + unit.text()).encode()
    return hashlib.sha256(setup + text.replace(bytes(ROOT), b"")).hexdigest()


def groups_of(units: list[Unit]) -> list[list[Unit]]:
    """Units that are compiled alike, the longest group first so that the cores finish together."""
    groups: dict[tuple[str, ...], list[Unit]] = {}
    for unit in units:
        groups.setdefault((unit.home, *unit.flags), []).append(unit)
    return sorted(groups.values(), key=lambda group: -sum(len(unit.text()) for unit in group))


def complaints_by_unit(group: list[Unit]) -> list[str]:
    if len(group) > 1:
        whole = Unit([file for unit in group for file in unit.sources], group[0].flags)
        if not complaints_about(whole):
            return [""] * len(group)
    return [complaints_about(unit) for unit in group]


def count_failures(group: list[Unit], setup: bytes) -> int:
    marks = [(unit, PASSED / fingerprint(unit, setup)) for unit in group]
    marks = [(unit, mark) for unit, mark in marks if not mark.exists()]
    found = complaints_by_unit([unit for unit, _ in marks])
    for (_, mark), complaints in zip(marks, found):
        if complaints:
            print(complaints, flush=True)
        else:
            mark.touch()
    return sum(map(bool, found))


def main(names: list[str]) -> int:
    units = read_units(BUILD / "compile_commands.json")
    if wanted := {Path(name).resolve() for name in names}:
        if unknown := wanted.difference(*(unit.sources for unit in units)):
            sys.exit(f"clang-tidy: the build does not compile {min(unknown)}")
        units = [unit for unit in units if wanted.intersection(unit.sources)]
    setup = subprocess.check_output([*TIDY, "--dump-config"], env={"PATH": os.defpath})
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = sum(pool.map(lambda group: count_failures(group, setup), groups_of(units)))
    print(f"clang-tidy: {len(units) - failures} of {len(units)} units pass", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
