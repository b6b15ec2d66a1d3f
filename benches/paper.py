#!/usr/bin/env python3
"""Repeats Huchette and Vielma's experiment on breakline: every formulation on their three families.

For each kind of instance, `breakline study compare` prints the paper's table of mean time, standard
deviation, wins and failures. The defaults take an hour at most.
"""

import tempfile
from pathlib import Path

import instances
from binary import Breakline, argument_parser

KINDS = "transport:10:8 transport:10:28 transport:10:59 bivariate:5:4 bivariate:5:16 share:6:8:4:20"


def main() -> None:
    parser = argument_parser(__doc__)
    instances.add_arguments(parser, KINDS, seeds=5, limit=10.0)
    options = parser.parse_args()
    breakline = Breakline(options.binary)

    with tempfile.TemporaryDirectory() as scratch:
        for kind in options.kinds:
            seeds = range(1, options.seeds + 1)
            files = [kind.generate(breakline, seed, Path(scratch)) for seed in seeds]
            print(f"{kind.name}, {len(files)} instances, limit {options.limit} s", flush=True)
            print(breakline.run("study", "compare", *files, "--time-limit", options.limit))


if __name__ == "__main__":
    main()
