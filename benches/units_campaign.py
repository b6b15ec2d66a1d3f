#!/usr/bin/env python3
"""Solves seeded models in users' units, and judges each against its well-scaled twin.

HiGHS solves a twin once. breakline solves 25 copies of it, in other units and with larger
penalties, breakpoints and big-Ms. The exit status is 1 if any answer is wrong, or if more than one
in 10,000 ends in numerical trouble or at the time limit.
"""

import functools
import itertools
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from binary import ROOT, Breakline, argument_parser
from scaled.families import FAMILIES
from scaled.trial import COPIES, Setup, try_twin
from scaled.verdict import Verdict

# Beside other families, a medium one takes part in one seed of so many.
MEDIUM_EVERY = 3
UNSOLVED_SHARE = 1e-4


def twins(names: list[str], first: int) -> Iterator[tuple[str, int]]:
    for seed in itertools.count(first):
        for name in names:
            if not FAMILIES[name].medium or len(names) == 1 or seed % MEDIUM_EVERY == 0:
                yield name, seed


def print_tally(tally: dict[str, Counter[Verdict]]) -> None:
    print(f"{'family':12}" + "".join(f"{verdict.name.lower():>10}" for verdict in Verdict))
    for name, counts in tally.items():
        print(f"{name:12}" + "".join(f"{counts[verdict]:10}" for verdict in Verdict))
    print()
    for verdict in Verdict:
        print(f"{verdict.name.lower():12}{verdict.value}")


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=int, default=5000, help="how many (default: 5000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    usual = [name for name, family in FAMILIES.items() if family.by_default]
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=usual)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    parser.add_argument("--seconds", type=float, default=10, help="per solve (default: 10)")
    parser.add_argument("--quiet", action="store_true", help="print only the tally")
    parser.add_argument(
        "--keep",
        type=Path,
        default=ROOT / "target/units-campaign",
        help="where the models that need attention go (default: target/units-campaign)",
    )
    options = parser.parse_args()
    if options.models < 1:
        parser.error("--models must be at least 1")

    count = -(-options.models // COPIES)
    names, seeds = zip(
        *itertools.islice(twins(options.families, options.first), count), strict=True
    )
    setup = Setup(Breakline(options.binary), options.seconds, options.keep)
    tally: dict[str, Counter[Verdict]] = defaultdict(Counter)
    with ProcessPoolExecutor(options.jobs) as pool:
        batches = pool.map(functools.partial(try_twin, setup), names, seeds)
        for name, results in zip(names, batches, strict=True):
            tally[name].update(result.verdict for result in results)
            if not options.quiet:
                print("".join(result.report for result in results), end="", flush=True)
    total = sum(tally.values(), Counter[Verdict]())
    print(f"{total.total()} models, from seeds {seeds[0]} to {seeds[-1]}")
    print_tally(tally | {"all": total})
    unsolved = total[Verdict.TROUBLE] + total[Verdict.LIMIT]
    wrong = total[Verdict.WRONG] + total[Verdict.LEAK]
    return int(wrong > 0 or unsolved > UNSOLVED_SHARE * total.total())


if __name__ == "__main__":
    sys.exit(main())
