"""Runs each GoogleTest program in build/tests."""

import re
import subprocess

import pytest

from support import BUILD, TIMEOUT

PROGRAMS = sorted(path for path in (BUILD / "tests").glob("*_test") if path.is_file())


def test_programs_are_built():
    assert PROGRAMS, f"{BUILD}/tests has no test programs; run tests/run"


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.name)
def test_unit_program(program, tmp_path):
    done = subprocess.run(
        [program, "--gtest_brief=1"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=TIMEOUT,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"PASSED +\] [1-9]", done.stdout), done.stdout
