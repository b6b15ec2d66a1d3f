"""Instances named like transport:10:8, drawn by `breakline generate`."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from binary import Breakline

FLAGS = {
    "transport": ["--size", "--segments"],
    "bivariate": ["--size", "--cells"],
    "share": ["--attributes", "--customers", "--scenarios", "--segments"],
}
FORMS = (
    "transport:SIZE:SEGMENTS, bivariate:SIZE:CELLS, share:ATTRIBUTES:CUSTOMERS:SCENARIOS:SEGMENTS"
)


@dataclass
class Kind:
    """A family at one size."""

    name: str

    def __post_init__(self) -> None:
        self.family, *self.sizes = self.name.split(":")
        flags = FLAGS.get(self.family)
        if not flags or len(flags) != len(self.sizes) or not all(map(str.isdigit, self.sizes)):
            raise argparse.ArgumentTypeError(f"'{self.name}' is not one of {FORMS}")

    def generate(self, breakline: Breakline, seed: int, folder: Path) -> Path:
        file = folder / f"{self.name.replace(':', '-')}-{seed}.json"
        sizes = [f"{flag}={n}" for flag, n in zip(FLAGS[self.family], self.sizes, strict=True)]
        breakline.run("generate", self.family, *sizes, "--seed", seed, file)
        return file


def add_arguments(parser: argparse.ArgumentParser, kinds: str, seeds: int, limit: float) -> None:
    default = [Kind(name) for name in kinds.split()]
    parser.add_argument(
        "kinds", nargs="*", type=Kind, default=default, help=f"{FORMS} (default: {kinds})"
    )
    parser.add_argument("--seeds", type=int, default=seeds, help=f"per kind (default: {seeds})")
    parser.add_argument(
        "--limit", type=float, default=limit, help=f"seconds per run (default: {limit})"
    )
