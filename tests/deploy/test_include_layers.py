"""The check of includes that each library's build starts with, on a small project of its own."""

import shutil
import subprocess

import pytest

from support import TIMEOUT

PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(layers CXX)
set(CHIARO_UNITY OFF)
include(deploy/cmake/targets.cmake)
foreach(name PkgConfig::epoxy PkgConfig::grpc++ chiaro_messages)
  add_library(${name} INTERFACE IMPORTED)
endforeach()
chiaro_library(base proto/base)
chiaro_library(store server/store base)
chiaro_library(render server/render base)
chiaro_library(service server/service store LAYERS low high)
chiaro_check_layers()
"""
FOLDERS = ["proto/base", "server/store", "server/render", "server/service/low",
           "server/service/high"]


@pytest.fixture(scope="module")
def project(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    shutil.copytree(root / "deploy/cmake", folder / "deploy/cmake")
    (folder / "CMakeLists.txt").write_text(PROJECT)
    for name in FOLDERS:
        (folder / name).mkdir(parents=True)
        (folder / name / "source.cpp").touch()
    subprocess.run(["cmake", "-B", "build", "-G", "Ninja", "-DCMAKE_CXX_COMPILER_FORCED=ON"],
                   cwd=folder, check=True, capture_output=True, timeout=TIMEOUT)
    return folder


@pytest.mark.parametrize("folder, included, cause", [
    ("high", '"server/service/low/a.h"', None),
    ("high", '"server/store/a.h"', None),
    ("low", '"proto/base/a.h"', None),
    ("low", "<vector>", None),
    ("low", '"server/service/high/a.h"', "against the order of its layers"),
    ("high", '"server/render/a.h"', "does not depend on that"),
    ("high", "<grpcpp/grpcpp.h>", "does not depend on that"),
    ("low", '"../high/a.h"', "from the repository's root"),
])
def test_an_include(project, folder, included, cause):
    source = project / "server/service" / folder / "source.cpp"
    source.write_text(f"#if 0\n#include {included}\n#endif\n")
    (project / "build/CMakeFiles/service.layers").unlink(missing_ok=True)
    done = subprocess.run(["cmake", "--build", "build", "--target", "service"], cwd=project,
                          capture_output=True, text=True, timeout=TIMEOUT)
    source.write_text("")
    output = " ".join(done.stdout.split())
    assert (done.returncode == 0) == (cause is None), output
    assert cause is None or cause in output and f"{folder}/source.cpp" in output
