"""One seed: the model and its copies, each solved in its own way and judged."""

import functools
import json
import random
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from binary import Breakline, RefusedError

from .copies import rescaled, shuffled
from .draw import draw
from .enumeration import enumerate_exactly
from .model import Grid, Model, document, parse_rows
from .peer import ask_peer
from .plain import Reference, plain
from .verdict import Answer, agrees, contradiction, inconsistency

SECONDS = 5.0
FORMULATIONS = ["sos2", "mc", "cc", "inc", "dlog", "log", "logib", "zzb", "zzi"]
SWITCHES = [["--no-presolve"], ["--no-cuts"], ["--no-presolve", "--no-cuts"], ["--threads", "2"]]


class Verdict(Enum):
    AGREED = "agreed with the peer"
    CONFIRMED = "confirmed exactly where the peer differed or gave up"
    TOLERATED = "better than the exact optimum, by a solution within the tolerance"
    UNSETTLED = "unsettled: too large to enumerate"
    UNSOLVED = "unsolved, with nothing false claimed"
    WRONG = "wrong"

    def needs_attention(self) -> bool:
        return self in (Verdict.UNSETTLED, Verdict.UNSOLVED, Verdict.WRONG)


@dataclass
class Variant:
    name: str
    model: Model
    options: list[str]
    written_as: str | None = None
    """A formulation that `convert` writes first, for detection to find."""


@dataclass
class Result:
    variant: str
    verdict: Verdict
    detail: str = ""


class Trial:
    def __init__(self, breakline: Breakline, seed: int) -> None:
        self.breakline, self.seed, self.model = breakline, seed, draw(seed)

    @functools.cached_property
    def peer(self) -> Reference:
        return ask_peer(plain(self.model))

    @functools.cached_property
    def exact(self) -> Reference:
        return enumerate_exactly(plain(self.model))

    def variants(self) -> Iterator[Variant]:
        rng, model = random.Random(f"variants {self.seed}"), self.model
        yield Variant("original", model, [])
        yield Variant("shuffled", shuffled(model, rng), ["--seed", "1", *rng.choice(SWITCHES)])
        yield Variant("rescaled", rescaled(model, rng, 1), [])
        names = formulations_of(model)
        yield Variant("formulated", model, ["--formulation", rng.choice(names)])
        yield Variant("detected", model, [], written_as=rng.choice(names))

    def run(self, variant: Variant, keep: Path) -> Result:
        """Solves one variant. If the verdict needs attention, its file is kept."""
        options = ["--gap", "1e-6", *variant.options]
        options += [] if "--threads" in options else ["--threads", "1"]
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch) / f"{self.seed}-{variant.name}.json"
            file.write_text(json.dumps(document(variant.model), default=float))
            try:
                model = variant.model
                if variant.written_as:
                    self.breakline.run("convert", file, file, "--formulation", variant.written_as)
                    model = parse_rows(file.read_text())
                verdict, detail = self.judge(model, self.breakline.solve(file, SECONDS, *options))
            except (RefusedError, subprocess.TimeoutExpired) as error:
                verdict, detail = Verdict.WRONG, str(error)
            if verdict.needs_attention():
                keep.mkdir(parents=True, exist_ok=True)
                (keep / file.name).write_bytes(file.read_bytes())
                detail += f"\n    breakline solve {keep / file.name} {' '.join(options)}"
        return Result(variant.name, verdict, detail)

    def judge(self, model: Model, answer: Answer) -> tuple[Verdict, str]:
        """The tolerance applies to the model that was solved, which may be a copy."""
        if fault := inconsistency(model, answer):
            return Verdict.WRONG, fault
        if agrees(model, answer, self.peer):
            return Verdict.AGREED, ""
        if self.exact.status == "unknown":
            return Verdict.UNSETTLED, f"{answer['status']} {answer['objective']}; {self.peer}"
        if agrees(model, answer, self.exact):
            return Verdict.CONFIRMED, ""
        if fault := contradiction(model, answer, self.exact):
            return Verdict.WRONG, fault
        if answer["status"] == "optimal":
            return Verdict.TOLERATED, ""
        return Verdict.UNSOLVED, f"{answer['status']}; the model is {self.exact.status}"


def formulations_of(model: Model) -> list[str]:
    """Those that can express every function of the model."""
    if any(function.rays() for function in model.functions):
        return ["sos2"]
    has_grid = any(isinstance(function, Grid) for function in model.functions)
    return [name for name in FORMULATIONS if name != "inc" or not has_grid]


def try_seed(breakline: Breakline, keep: Path, seed: int) -> list[Result]:
    trial = Trial(breakline, seed)
    return [trial.run(variant, keep) for variant in trial.variants()]
