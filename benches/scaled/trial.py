"""One twin: a single solve by the peer, and many copies for breakline."""

import functools
import json
import math
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path

from binary import Breakline, RefusedError

from .checker import violation
from .families import FAMILIES
from .model import Model, document
from .reference import ask_highs, exact_status
from .units import Units, draw_units, in_units
from .verdict import TWIN_PRICE, Answer, Expected, Verdict, inconsistency, judge

COPIES = 25
SHUFFLED_SHARE = 0.75
# In a twin's money, and as a share of its optimum.
PEER_NOISE, PEER_SHARE = 1e-7, 1e-8
EPSILON = 2.0**-52


@dataclass
class Setup:
    breakline: Breakline
    seconds: float
    keep: Path


@dataclass
class Result:
    verdict: Verdict
    report: str = ""


class Trial:
    def __init__(self, setup: Setup, name: str, seed: int) -> None:
        self.setup, self.name, self.seed, self.family = setup, name, seed, FAMILIES[name]
        self.twin = self.grown(1.0)
        self.reference = ask_highs(self.twin)
        if self.reference.status == "unknown" and self.exact in ("infeasible", "unbounded"):
            self.reference.status = self.exact
        # A solution that stands on a wall does not survive the wall's growth.
        witness = self.reference.witness
        self.may_grow = not witness or not violation(self.grown(100.0), witness)

    def grown(self, growth: float) -> Model:
        return self.family.draw(random.Random(f"{self.name} {self.seed}"), growth)

    @functools.cached_property
    def exact(self) -> str:
        return "unknown" if self.family.medium else exact_status(self.twin)

    def draw_growth(self, rng: random.Random, units: Units) -> float:
        """A power of ten that keeps the numbers that grow within the family's largest."""
        if not self.family.largest or not self.may_grow:
            return 1.0
        twice = self.grown(2.0)
        pairs = zip(
            numbers(self.twin) + numbers(in_units(self.twin, units)),
            numbers(twice) + numbers(in_units(twice, units)),
            strict=True,
        )
        growing = max((abs(b - a) for a, b in pairs if a != b), default=self.family.largest)
        room = max(math.floor(math.log10(self.family.largest / growing) + 1e-9), 0)
        return 10.0 ** max(rng.randint(0, room), rng.randint(0, room))

    def expected(self, grown: Model, units: Units) -> Expected:
        least = most = noise = 0.0
        if witness := self.reference.witness:
            least, most = self.twin.cost_of(witness), grown.cost_of(witness)
            sides = [abs(side) for row in grown.rows for side in (row.lower, row.upper)]
            farthest = max((side for side in sides if side < math.inf), default=0.0)
            farthest += max(at / units.variables[n] for n, at in units.origins(grown).items())
            noise = PEER_NOISE + PEER_SHARE * abs(most) + EPSILON * farthest * TWIN_PRICE
        money, status = units.objective, self.reference.status
        return Expected(status, least * money, most * money, noise * money, money, units.smallest())

    def run(self, number: int) -> Result:
        if self.reference.status == "unknown":
            return Result(Verdict.UNJUDGED)
        rng = random.Random(f"{self.name} {self.seed} {number}")
        units = draw_units(rng, self.twin)
        growth = self.draw_growth(rng, units)
        grown = self.twin if growth == 1 else self.grown(growth)
        copy, expected = in_units(grown, units), self.expected(grown, units)
        copy.sign = rng.choice([1, 1, -1])
        gap = rng.choice([1e-4, 1e-6])
        options = ["--gap", str(gap), *self.draw_options(rng)]
        if rng.random() < SHUFFLED_SHARE:
            copy.shuffle(rng)
        text = json.dumps(document(copy))
        witness = units.to_copy(grown, self.reference.witness)
        try:
            answer = self.setup.breakline.solve_text(text, self.setup.seconds, *options)
            verdict, detail = judge(copy, answer, expected, gap)
            if verdict in (Verdict.LEAK, Verdict.WRONG) and self.peer_erred(verdict, answer, units):
                verdict = Verdict.UNJUDGED
            elif verdict is Verdict.WRONG and witness and violation(copy, witness):
                # The rounding of the copy's data has cost the twin's solution its feasibility.
                verdict = verdict if inconsistency(copy, answer, gap) else Verdict.UNJUDGED
        except (RefusedError, subprocess.TimeoutExpired) as error:
            verdict, detail = Verdict.WRONG, str(error)
        if verdict in (Verdict.RIGHT, Verdict.TOLERATED):
            return Result(verdict)
        file = self.setup.keep / f"{self.name}-{self.seed}-{number}.json"
        value = f" at {copy.sign * expected.most:.12g}" * (expected.status == "optimal")
        report = (
            f"{verdict.name} {file.stem} ({units.summary}, growth {growth:g})\n"
            f"    expected {expected.status}{value}; got {detail}\n"
            f"    breakline solve {file} {' '.join(options)}\n"
        )
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.with_suffix(".txt").write_text(report)
        if witness:
            lines = (f"{name} {value!r}\n" for name, value in witness.items())
            file.with_suffix(".sol").write_text("".join(lines))
        return Result(verdict, report)

    def draw_options(self, rng: random.Random) -> list[str]:
        threads = rng.choice([1, 2]) if self.family.medium else 1
        options = ["--threads", str(threads)] + ["--no-presolve"] * (rng.random() < 0.3)
        return options + ["--no-detect"] * (bool(self.twin.sets) and rng.random() < 0.2)

    def peer_erred(self, verdict: Verdict, answer: Answer, units: Units) -> bool:
        """A witness proves itself. That nothing is better, or nothing feasible, is hearsay."""
        if self.reference.status != "optimal":
            return self.exact not in ("unknown", self.reference.status)
        if verdict is not Verdict.LEAK:
            return False
        values = units.to_twin(self.twin, answer["values"])
        best = self.twin.cost_of(self.reference.witness)
        beats = self.twin.cost_of(values) < best - 1e-4 * max(abs(best), TWIN_PRICE)
        return beats and not violation(self.twin, values)


def numbers(model: Model) -> list[float]:
    found = list(model.costs.values())
    for variable in model.variables.values():
        found.append(variable.upper)
    for row in model.rows:
        found += row.terms.values()
    for f in model.functions:
        found += [*f.axes[0], *f.values, f.slope_after or 0.0]
    return found


def try_twin(setup: Setup, name: str, seed: int) -> list[Result]:
    trial = Trial(setup, name, seed)
    return [trial.run(number) for number in range(COPIES)]
