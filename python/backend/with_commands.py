"""maturin's build backend, with the commands `breakline` and `breakline-cbc` added to the wheel.

maturin packs either a module or binaries. An entry point in Python would start ten times slower
and have Python's signal handlers, so the wheel carries the very binaries of `cargo install`.
"""

import argparse
import base64
import hashlib
import json
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (  # noqa: F401
    build_sdist,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

Settings = Mapping[str, Any] | None

_EXECUTABLE_FILE = 0o100755


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    _add_scripts(Path(wheel_directory, name), _build_commands(config_settings))
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    _add_scripts(Path(wheel_directory, name), _build_commands(config_settings))
    return name


def _build_commands(settings: Settings) -> list[Path]:
    """Builds with maturin's profile, target and features, so that only the last crates compile."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    chosen, _ = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))
    command = ["cargo", "build", "--bins", f"--profile={chosen.profile}"]
    command += ["--workspace", "--features=breakline-python/extension"]
    command += [f"--target={chosen.target}"] if chosen.target else []
    command += ["--message-format=json-render-diagnostics"]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    messages = map(json.loads, output.splitlines())
    return [Path(message["executable"]) for message in messages if message.get("executable")]


def _add_scripts(wheel: Path, scripts: list[Path]) -> None:
    with zipfile.ZipFile(wheel) as archive:
        entries = [(entry, archive.read(entry)) for entry in archive.infolist()]
    [(record, listing)] = [e for e in entries if e[0].filename.endswith(".dist-info/RECORD")]
    folder = record.filename.removesuffix(".dist-info/RECORD") + ".data/scripts"
    with zipfile.ZipFile(wheel, "w") as archive:
        for script in sorted(scripts):
            entry, content = zipfile.ZipInfo(f"{folder}/{script.name}"), script.read_bytes()
            entry.external_attr = _EXECUTABLE_FILE << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            listing = (
                f"{entry.filename},sha256={digest.decode()},{len(content)}\n".encode() + listing
            )
        for entry, content in entries:
            archive.writestr(entry, listing if entry is record else content)
