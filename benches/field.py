#!/usr/bin/env python3
"""Solves models from the field with breakline, HiGHS and SCIP, and prints a Markdown table.

Every solver has one thread. A cell is the time to a gap of 1e-4, or else the gap at the limit, and
the best of a row is bold. A peer is credited with the better of two formulations. The exit status
is 1 if a run's bound cuts off another's solution, or if one calls a model infeasible.
"""

import argparse
import json
import math
import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from applications import FAMILIES
from binary import Breakline, argument_parser
from compare import AGREEMENT, Benchmark
from peers import PEERS, Run, versions
from scaled.model import document

INSTANCES = (
    "heat:4:168 heat:4:8760 commitment:20:24 gaslift:120:6 gas:120:25 freight:30:30 lots:10:20"
)
# HiGHS has no SOS2.
FORMULATIONS = {"breakline": ["native"], "HiGHS": ["inc", "mc"], "SCIP": ["inc", "sos2"]}


@dataclass(frozen=True)
class Instance:
    family: str
    sizes: tuple[int, int]

    def title(self) -> str:
        return FAMILIES[self.family].title.format(*self.sizes)

    def write(self, seed: int, folder: Path) -> Path:
        name = f"{self.family}-{self.sizes[0]}-{self.sizes[1]}-{seed}"
        model = FAMILIES[self.family].draw(random.Random(name), *self.sizes)
        file = folder / f"{name}.json"
        file.write_text(json.dumps(document(model)))
        return file


def parse_instance(text: str) -> Instance:
    family, *sizes = text.split(":")
    if family not in FAMILIES or len(sizes) != 2 or not all(size.isdecimal() for size in sizes):
        raise argparse.ArgumentTypeError(f"'{text}' is not FAMILY:N:M, of {', '.join(FAMILIES)}")
    first, second = map(int, sizes)
    if min(first, second) < 2 or (family == "gas" and second > first):
        raise argparse.ArgumentTypeError(f"'{text}': a size is below 2, or loops outnumber nodes")
    return Instance(family, (first, second))


def solve(breakline: Breakline, file: Path, solver: str, formulation: str, seconds: float) -> Run:
    if solver not in PEERS:
        return Benchmark(breakline, seconds, every_formulation=False).ours(file)
    with tempfile.TemporaryDirectory() as scratch:
        written = Path(scratch, "model.mps")
        breakline.run("convert", file, written, "--formulation", formulation)
        return PEERS[solver](written, seconds)


def gap(run: Run) -> float:
    if run.objective is None or run.bound is None:
        return math.inf
    return abs(run.objective - run.bound) / max(abs(run.objective), 1e-9)


def rank(run: Run) -> tuple[float, ...]:
    """The less, the better."""
    return (0, run.seconds) if run.finished() else (1, run.objective is None, gap(run))


def cell(run: Run) -> str:
    if run.status == "optimal":
        return f"{run.seconds:.{2 if run.seconds < 1 else 1}f} s"
    if run.objective is None:
        return "no solution"
    return "no bound" if run.bound is None else f"{gap(run):.{2 if gap(run) < 0.1 else 0}%} gap"


def table_row(instance: Instance, runs: dict[str, list[Run]]) -> str:
    credited = [min(tries, key=rank) for tries in runs.values()]
    best = min(map(rank, credited))
    cells = [
        f"**{cell(run)}**" if rank(run) == best and run.objective is not None else cell(run)
        for run in credited
    ]
    return f"| {' | '.join([instance.title(), *cells])} |"


def consistent(runs: list[Run]) -> bool:
    """Every model minimises, and has an optimum."""
    if any("infeasible" in run.status or "unbounded" in run.status for run in runs):
        return False
    best = min((run.objective for run in runs if run.objective is not None), default=math.inf)
    bound = max((run.bound for run in runs if run.bound is not None), default=-math.inf)
    return bound <= best + AGREEMENT * max(1, abs(best))


def parse_options() -> argparse.Namespace:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "instances",
        nargs="*",
        type=parse_instance,
        default=[parse_instance(text) for text in INSTANCES.split()],
        metavar="FAMILY:N:M",
        help=f"default: {INSTANCES}",
    )
    parser.add_argument("--seconds", type=float, default=10, help="per solve (default: 10)")
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time (default: 1)")
    parser.add_argument("--seed", type=int, default=1, help="of the data (default: 1)")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the JSON models")
    options = parser.parse_args()
    if options.jobs < 1 or not 0 < options.seconds < math.inf:
        parser.error("--jobs and --seconds must be positive")
    return options


def main() -> int:
    options = parse_options()
    breakline, disagreements = Breakline(options.binary), 0
    print(f"{breakline.run('--version').strip()}, {versions()}; limit {options.seconds:g} s\n")
    print(f"| Model | {' | '.join(FORMULATIONS)} |\n|---{'|---' * len(FORMULATIONS)}|", flush=True)
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        files = {
            each: each.write(options.seed, folder) for each in dict.fromkeys(options.instances)
        }
        pending = {
            (instance, solver): [
                pool.submit(solve, breakline, file, solver, name, options.seconds) for name in names
            ]
            for instance, file in files.items()
            for solver, names in FORMULATIONS.items()
        }
        for instance in files:
            runs = {s: [job.result() for job in pending[instance, s]] for s in FORMULATIONS}
            print(table_row(instance, runs), flush=True)
            if not consistent([run for tries in runs.values() for run in tries]):
                disagreements += 1
                print(f"DISAGREEMENT on {instance.title()}: {runs}", file=sys.stderr)
    print(f"\n{disagreements} disagreements about an optimum")
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
