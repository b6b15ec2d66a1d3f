#!/usr/bin/env python3
"""Exchanges seeded models with Gurobi, CPLEX, Xpress and OR-Tools, as LP and MPS files.

Each vendor writes a model, and breakline must find the optimum that the vendor finds in memory or
in that file. Then breakline writes it, formulated and in each vendor's sections, and the vendors
must find the same optimum. Needs `pip install gurobipy cplex xpress ortools`. The exit status is 1
if anything differs, and the files of such seeds are kept.
"""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from binary import ROOT, Breakline, RefusedError, argument_parser
from vendors.draw import draw
from vendors.solvers import READERS, WRITERS, Optimum, agree

SUFFIXES = (".lp", ".mps")


def read_by(vendor: str, path: Path) -> Optimum | str:
    """The optimum, or the vendor's complaint."""
    try:
        return READERS[vendor](path)
    except Exception as error:  # each vendor has exceptions of its own
        return str(error).strip()


def matches(found: Optimum | str, expected: Optimum) -> bool:
    return not isinstance(found, str) and agree(found, expected)


def reading_faults(binary: Breakline, writer: str, path: Path, meant: Optimum) -> Iterator[str]:
    try:
        found = binary.solve(path, 10, "--gap", 0, "--threads", 1)["objective"]
    except RefusedError as error:
        yield str(error)
        return
    if not agree(found, meant) and not (
        writer in READERS and matches(read_by(writer, path), found)
    ):
        yield f"{path}: breakline finds {found}, and {writer} {meant}"
    elif path.suffix == ".mps" and writer != "ortools":
        yield from writing_faults(binary, path, found)


def writing_faults(binary: Breakline, source: Path, optimum: Optimum) -> Iterator[str]:
    for suffix in SUFFIXES:
        plain = source.with_name(f"{source.stem}_formulated{suffix}")
        binary.run("convert", source, plain)
        for reader in READERS:
            whole = source.with_name(f"{source.stem}_for_{reader}{suffix}")
            binary.run("convert", source, whole, "--vendor", reader)
            for path in (plain, whole):
                if not matches(found := read_by(reader, path), optimum):
                    yield f"{path}: {reader} finds {found}, and breakline {optimum}"


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=int, default=100, help="how many (default: 100)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--keep", type=Path, default=ROOT / "target/dialects", help="for the files")
    options = parser.parse_args()

    binary, failed = Breakline(options.binary), 0
    for seed in range(options.first, options.first + options.models):
        folder, faults = options.keep / str(seed), []
        folder.mkdir(parents=True, exist_ok=True)
        for writer, write in WRITERS.items():
            paths = [folder / (writer + suffix) for suffix in SUFFIXES]
            meant = write(draw(seed), paths)
            for path in paths:
                faults += list(reading_faults(binary, writer, path, meant))
        if faults:
            print(*faults, sep="\n", flush=True)
            failed += 1
        else:
            shutil.rmtree(folder)
    print(f"{options.models} models, {failed} with a difference")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
