"""Builds and runs the breakline binary."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


class RefusedError(Exception):
    """The binary ended with a nonzero exit status."""


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--binary", type=Path, help="by default, a release build of this checkout")
    return parser


class Breakline:
    def __init__(self, path: Path | None) -> None:
        if path is None:
            build = ["cargo", "build", "--release", "--bin", "breakline", "--message-format=json"]
            output = subprocess.run(build, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
            messages = map(json.loads, output.splitlines())
            path = Path(next(m["executable"] for m in messages if m.get("executable")))
        self.path = path

    def run(self, *arguments: object, timeout: float | None = None, given: str = "") -> str:
        """Its standard output, with `given` as its standard input."""
        command = [str(self.path), *map(str, arguments)]
        done = subprocess.run(
            command, input=given, capture_output=True, text=True, timeout=timeout, check=False
        )
        if done.returncode != 0:
            raise RefusedError(f"exit status {done.returncode}: {done.stderr.strip()[:500]}")
        return done.stdout

    def solve(self, model: Path, seconds: float, *options: object) -> dict[str, Any]:
        """The JSON answer. Running far past the time limit raises TimeoutExpired."""
        arguments = ["solve", model, "--json", "--quiet", "--time-limit", seconds, *options]
        answer: dict[str, Any] = json.loads(self.run(*arguments, timeout=seconds + 20))
        return answer

    def solve_text(self, model: str, seconds: float, *options: object) -> dict[str, Any]:
        """As `solve`, for the contents of a file."""
        arguments = ["solve", "-", "--json", "--quiet", "--time-limit", seconds, *options]
        answer: dict[str, Any] = json.loads(self.run(*arguments, timeout=seconds + 20, given=model))
        return answer
