#!/usr/bin/env python3
"""Solves seeded small models and compares every answer with HiGHS or SCIP.

Each model is solved five times: as drawn, shuffled, rescaled, in a named formulation, and written
out in a formulation for detection to find. Every solution is checked in exact arithmetic, and where
the peer disagrees, exact enumeration decides. The exit status is 1 if any answer is wrong.
"""

import functools
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from binary import ROOT, Breakline, argument_parser
from differential.trial import Verdict, try_seed


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--models", type=int, default=1000, help="how many (default: 1000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    parser.add_argument(
        "--keep",
        type=Path,
        default=ROOT / "target/campaign",
        help="where the models that need attention go (default: target/campaign)",
    )
    options = parser.parse_args()

    seeds = range(options.first, options.first + options.models)
    work = functools.partial(try_seed, Breakline(options.binary), options.keep)
    tally: Counter[Verdict] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, results in zip(seeds, pool.map(work, seeds), strict=True):
            for result in results:
                tally[result.verdict] += 1
                if result.verdict.needs_attention():
                    heading = f"{result.verdict.name} seed {seed}, {result.variant}"
                    print(f"{heading}: {result.detail}", flush=True)
    print(f"{len(seeds)} models, {tally.total()} solves")
    for verdict in Verdict:
        print(f"{tally[verdict]:8}  {verdict.value}")
    return int(tally[Verdict.WRONG] > 0)


if __name__ == "__main__":
    sys.exit(main())
