"""Packs one zip file that is both a legacy Blender add-on and an extension."""

from __future__ import annotations

import argparse
import json
import re
import sys
import zipfile
from pathlib import Path
from typing import Any

import yaml

SOURCE = Path(__file__).resolve().parent / "chiaro_blender"
STYLES = SOURCE.parents[2] / "server" / "styles" / "library"
# A wheel's platform tag, and Blender's names for the platforms that it serves.
PLATFORMS = {
    r"linux.*x86_64": ["linux-x64"],
    r"linux.*aarch64": ["linux-arm64"],
    r"win_amd64": ["windows-x64"],
    r"win_arm64": ["windows-arm64"],
    r"macosx.*arm64": ["macos-arm64"],
    r"macosx.*x86_64": ["macos-x64"],
    r"macosx.*universal2": ["macos-arm64", "macos-x64"],
}


def platforms_of(wheels: list[Path]) -> list[str]:
    """Those that grpcio is there for, since it has no pure Python form."""
    tags = [wheel.stem.rpartition("-")[2] for wheel in wheels if wheel.name.startswith("grpcio-")]
    return sorted({
        name
        for pattern, names in PLATFORMS.items()
        for name in names
        if any(re.search(pattern, tag) for tag in tags)
    })


def manifest(version: str, wheels: list[Path]) -> str:
    lines = [f'version = "{version}"']
    if wheels:
        lines.append(f"wheels = {json.dumps([f'./wheels/{wheel.name}' for wheel in wheels])}")
    if platforms := platforms_of(wheels):
        lines.append(f"platforms = {json.dumps(platforms)}")
    text = (SOURCE / "blender_manifest.toml").read_text()
    return text.replace('version = "0.0.0"', "\n".join(lines))


def layer_presets(package: Path) -> Any:
    """From the schema in the built package."""
    sys.path.insert(0, str(package.parent))
    sys.dont_write_bytecode = True
    from chiaro import schema
    from chiaro.v1 import style_pb2
    return schema.shape_of(style_pb2.Layer.DESCRIPTOR).presets


def contents(package: Path, version: str, wheels: list[Path]) -> dict[str, bytes]:
    files = {
        prefix + file.relative_to(folder).as_posix(): file.read_bytes()
        for prefix, folder in (("", SOURCE), ("chiaro/", package))
        for pattern in ("*.py", "*.binpb")
        for file in folder.rglob(pattern)
    }
    for style in STYLES.glob("*.yaml"):
        # As JSON, since Blender has no reader for YAML.
        files[f"styles/{style.stem}.json"] = json.dumps(yaml.safe_load(style.read_text())).encode()
    for preset in layer_presets(package):
        layer = {"name": preset.name, **yaml.safe_load(preset.yaml)}
        files[f"presets/{preset.name}.json"] = json.dumps({"layers": [layer]}).encode()
    numbers = f'"version": ({version.replace(".", ", ")})'.encode()
    files["__init__.py"] = files["__init__.py"].replace(b'"version": (0, 0, 0)', numbers)
    files["blender_manifest.toml"] = manifest(version, wheels).encode()
    return files | {f"wheels/{wheel.name}": wheel.read_bytes() for wheel in wheels}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--package", type=Path, required=True, help="the built chiaro package")
    parser.add_argument("--version", required=True)
    parser.add_argument("--wheels", type=Path, help="a folder of wheels to bundle")
    options = parser.parse_args()
    if not (options.package / "v1" / "schema.binpb").is_file():
        sys.exit(f"{options.package} is not a built chiaro package")
    wheels = sorted(options.wheels.glob("*.whl")) if options.wheels else []
    if options.wheels and not wheels:
        sys.exit(f"{options.wheels} holds no wheels")

    partial = options.output.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, data in sorted(contents(options.package, options.version, wheels).items()):
            # A bare ZipInfo has a fixed date, so the same sources give the same bytes.
            member = zipfile.ZipInfo(f"{SOURCE.name}/{name}")
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    partial.replace(options.output)


if __name__ == "__main__":
    main()
