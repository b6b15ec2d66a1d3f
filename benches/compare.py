#!/usr/bin/env python3
"""Times breakline beside HiGHS and SCIP on generated instances, all on one thread.

Each peer tries several formulations of every instance and is credited with the fastest. Our time is
that of the whole process; a peer's leaves out reading its file. A ratio marked > is a lower bound,
because the peer hit its limit; < means that breakline did, and ? that both sides did. The exit
status is 1 if any two runs contradict each other.
"""

import statistics
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import instances
from binary import Breakline, argument_parser
from peers import GAP, PEERS, Run, versions

KINDS = "transport:10:8 transport:10:32 bivariate:5:8 share:6:8:4:20"

# The formulations that suit each peer, the usual winner first. HiGHS has no SOS2.
CANDIDATES = {
    "transport": {"HiGHS": ["mc", "zzi", "log"], "SCIP": ["zzi", "sos2"]},
    "bivariate": {"HiGHS": ["log", "zzi"], "SCIP": ["sos2", "zzi"]},
    "share": {"HiGHS": ["zzi", "inc"], "SCIP": ["zzi", "sos2"]},
}
EVERY_FORMULATION = ["zzi", "zzb", "log", "logib", "dlog", "inc", "mc", "cc", "sos2"]

# Runs shorter than this many seconds are repeated, and the median counts.
SHORT, REPEATS = 0.5, 5
# How far, relative to the objective, one run's bound may pass another's solution.
AGREEMENT = 1e-5


@dataclass
class Ratio:
    """A peer's time over ours."""

    value: float
    peer_stopped: bool
    we_stopped: bool

    def __str__(self) -> str:
        mark = ["", ">", "<", "?"][self.peer_stopped + 2 * self.we_stopped]
        return f"{mark}{self.value:,.{0 if self.value >= 100 else 1}f}"


def mean(ratios: list[Ratio]) -> Ratio:
    return Ratio(
        statistics.geometric_mean(ratio.value for ratio in ratios),
        any(ratio.peer_stopped for ratio in ratios),
        any(ratio.we_stopped for ratio in ratios),
    )


def contradict(first: Run, second: Run) -> bool:
    """Each run, finished or not, confines the optimum to between its objective and its bound."""
    if "infeasible" in (first.status, second.status):
        return first.objective is not None or second.objective is not None
    spans = [[end for end in (r.objective, r.bound) if end is not None] for r in (first, second)]
    if any(len(span) < 2 for span in spans):
        return False
    least, most = max(map(min, spans)), min(map(max, spans))
    return least - most > AGREEMENT * max(1, abs(most))


@dataclass
class Benchmark:
    breakline: Breakline
    limit: float
    every_formulation: bool
    contradictions: int = 0

    def ours(self, file: Path) -> Run:
        runs: list[Run] = []
        while not runs or (runs[0].seconds < SHORT and len(runs) < REPEATS):
            start = time.perf_counter()
            answer = self.breakline.solve(file, self.limit, "--threads", 1, "--gap", GAP)
            seconds = time.perf_counter() - start
            runs.append(Run(answer["status"], answer["objective"], answer["bound"], seconds))
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def formulations(self, family: str, peer: str) -> list[str]:
        names = CANDIDATES[family][peer] + (EVERY_FORMULATION if self.every_formulation else [])
        unfit = {"sos2": peer == "HiGHS", "inc": family == "bivariate"}
        return [name for name in dict.fromkeys(names) if not unfit.get(name)]

    def fastest(self, peer: str, family: str, file: Path, ours: Run) -> tuple[float, str | None]:
        """The peer's best time and its formulation, or the limit and None."""
        seconds, winner, written = self.limit, None, file.with_suffix(".mps")
        for formulation in self.formulations(family, peer):
            self.breakline.run("convert", file, written, "--formulation", formulation)
            run = PEERS[peer](written, seconds)
            if contradict(ours, run):
                self.contradictions += 1
                print(f"DISAGREEMENT on {file.stem}: {ours} against {peer} {formulation} {run}")
            if run.finished() and run.seconds <= seconds:
                seconds, winner = run.seconds, formulation
        return seconds, winner

    def instance(self, kind: instances.Kind, seed: int, folder: Path) -> Ratio:
        """Prints one row, and returns the ratio to the faster peer."""
        file = kind.generate(self.breakline, seed, folder)
        ours = self.ours(file)
        results = [self.fastest(peer, kind.family, file, ours) for peer in PEERS]
        seconds, winner = min(results, key=lambda result: result[0])
        ratio = Ratio(seconds / ours.seconds, winner is None, not ours.finished())
        cells = [f"{ours.seconds:.4f} s" if ours.finished() else ours.status]
        cells += [f"{best:.2f} s {name:5}" if name else "hit its limit" for best, name in results]
        print_row(f"{kind.name} #{seed}", [*cells, str(ratio)])
        return ratio


def print_row(label: str, cells: list[str]) -> None:
    print(f"{label:26}" + "".join(f"{cell:>16}" for cell in cells), flush=True)


def main() -> int:
    parser = argument_parser(__doc__)
    instances.add_arguments(parser, KINDS, seeds=2, limit=10.0)
    parser.add_argument(
        "--every-formulation", action="store_true", help="let the peers try all nine formulations"
    )
    options = parser.parse_args()
    benchmark = Benchmark(Breakline(options.binary), options.limit, options.every_formulation)

    print(f"{benchmark.breakline.run('--version').strip()}, {versions()}; limit {options.limit} s")
    print_row("instance", ["breakline", *PEERS, "ratio"])
    with tempfile.TemporaryDirectory() as scratch:
        for kind in options.kinds:
            seeds = range(1, options.seeds + 1)
            ratios = [benchmark.instance(kind, seed, Path(scratch)) for seed in seeds]
            print_row("  geometric mean", [""] * (1 + len(PEERS)) + [str(mean(ratios))])
    print(f"{benchmark.contradictions} disagreements about an optimum")
    return int(benchmark.contradictions > 0)


if __name__ == "__main__":
    sys.exit(main())
