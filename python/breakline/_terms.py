"""A flat list of linear expressions, as compressed sparse rows. Nothing here changes its input."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._numbers import Floats, Positions


class Terms(NamedTuple):
    """Row k is `constants[k]` plus the terms from `starts[k]` on. A column may repeat in a row."""

    starts: Positions
    columns: Positions
    coefficients: Floats
    constants: Floats

    @staticmethod
    def of_variables(columns: Positions) -> "Terms":
        size = len(columns)
        return Terms(np.arange(size + 1), columns, np.ones(size), np.zeros(size))

    @staticmethod
    def of_constants(constants: Floats) -> "Terms":
        starts = np.zeros(len(constants) + 1, np.int64)
        return Terms(starts, starts[:0], np.zeros(0), constants)

    @staticmethod
    def of_lists(
        starts: list[int], terms: list[tuple[int, float]], constants: list[float]
    ) -> "Terms":
        columns = np.array([column for column, _ in terms], np.int64)
        coefficients = np.array([coefficient for _, coefficient in terms], np.float64)
        return Terms(np.array(starts), columns, coefficients, np.array(constants, np.float64))

    @staticmethod
    def chain(parts: Sequence["Terms"]) -> "Terms":
        """The rows of one part after those of the other."""
        _, *rest = zip(*parts, strict=True)
        lengths = np.concatenate([part.lengths for part in parts])
        return Terms(starts_of(lengths), *map(np.concatenate, rest))

    @property
    def size(self) -> int:
        return len(self.constants)

    @property
    def lengths(self) -> Positions:
        return self.starts[1:] - self.starts[:-1]

    @property
    def last_column(self) -> int:
        return int(self.columns.max(initial=-1))

    def row_of_each_term(self) -> Positions:
        return np.repeat(np.arange(self.size), self.lengths)

    def take(self, rows: Positions) -> "Terms":
        """These rows, in this order."""
        first = self.starts[rows]
        lengths = self.starts[rows + 1] - first
        starts = starts_of(lengths)
        source = np.arange(starts[-1]) + np.repeat(first - starts[:-1], lengths)
        return Terms(starts, self.columns[source], self.coefficients[source], self.constants[rows])

    def scaled(self, factors: Floats) -> "Terms":
        """Each row times its factor."""
        coefficients = self.coefficients * np.repeat(factors, self.lengths)
        with np.errstate(invalid="ignore"):
            return Terms(self.starts, self.columns, coefficients, self.constants * factors)

    def plus(self, other: "Terms") -> "Terms":
        """The sum, row by row."""
        constants = self.constants + other.constants
        mine, theirs = len(self.columns), len(other.columns)
        if not (mine and theirs):
            return (self if mine else other)._replace(constants=constants)
        columns, coefficients = np.empty(mine + theirs, np.int64), np.empty(mine + theirs)
        for part, offsets in ((self, other.starts[:-1]), (other, self.starts[1:])):
            places = np.arange(len(part.columns)) + np.repeat(offsets, part.lengths)
            columns[places], coefficients[places] = part.columns, part.coefficients
        total = Terms(self.starts + other.starts, columns, coefficients, constants)
        return total.merged() if should_merge(mine, theirs, self.size) else total

    def grouped(self, groups: Positions) -> "Terms":
        """The sums of the runs of rows that begin at `groups`, which ends with the row count."""
        group_of_row = np.repeat(np.arange(len(groups) - 1), groups[1:] - groups[:-1])
        constants = totals(group_of_row, self.constants, len(groups) - 1)
        return Terms(self.starts[groups], self.columns, self.coefficients, constants)

    def merged(self) -> "Terms":
        """The same with each column once in a row, and no zeros."""
        width = self.last_column + 1 or 1
        keys, which = np.unique(self.row_of_each_term() * width + self.columns, return_inverse=True)
        coefficients = totals(which, self.coefficients, len(keys))
        keys, coefficients = keys[coefficients != 0], coefficients[coefficients != 0]
        starts = np.searchsorted(keys, np.arange(self.size + 1) * width)
        return Terms(starts, keys % width, coefficients, self.constants)

    def evaluate(self, values: Floats) -> Floats:
        products = self.coefficients * values[self.columns]
        return totals(self.row_of_each_term(), products, self.size) + self.constants

    def are_variables(self) -> bool:
        """Whether every row is one variable and nothing else."""
        plain = (self.lengths == 1).all() and (self.coefficients == 1).all()
        return bool(plain and not self.constants.any())


def starts_of(lengths: Positions) -> Positions:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def totals(bins: Positions, numbers: Floats, count: int) -> Floats:
    return np.bincount(bins, numbers, count).astype(np.float64, copy=False)


def should_merge(first: int, second: int, rows: int = 1) -> bool:
    """Whether to merge a sum of parts with this many terms.

    Without merging, `e = e + 0.1 * e` doubles at each step. Merging costs as much as both parts,
    so it is done only when they are long and of like length.
    """
    shorter, longer = sorted((first, second))
    return shorter > 16 * rows and 8 * shorter >= longer
