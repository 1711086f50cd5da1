"""Joining a folder into one unit must not blind clang-tidy."""

import shutil

import pytest

from tidy import TIDY, Unit, complaints_about, complaints_by_unit

pytestmark = pytest.mark.skipif(not shutil.which(TIDY[0]), reason="needs tests/lint's packages")


def test_checks_of_the_main_file_see_every_source_of_a_unit(tmp_path):
    first, second = tmp_path / "first.cpp", tmp_path / "second.cpp"
    first.write_text("namespace one {\nstruct Thing {};\n}\n")
    second.write_text("// Neither is used.\nusing one::Thing;\nstatic const int spare = 1;\n")
    assert complaints_about(Unit([first], ["-Wall"])) == ""
    found = complaints_about(Unit([first, second], ["-Wall"]))
    assert f"{second}:2:12: error: using decl 'Thing' is unused" in found
    assert f"{second}:3:18: error: unused variable 'spare'" in found


def test_folders_that_cannot_be_joined_are_judged_apart(tmp_path):
    units = []
    for name, more in (("one", ""), ("two", ""), ("three", "static int spare;\n")):
        file = tmp_path / f"{name}.cpp"
        file.write_text(f"static int own = 1;\nint {name}() {{ return own; }}\n{more}")
        units.append(Unit([file], ["-Wall"]))
    assert [bool(found) for found in complaints_by_unit(units)] == [False, False, True]
