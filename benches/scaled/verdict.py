"""Whether an answer stands against what is known of a copy's optimum."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

from .checker import FEASIBILITY, violation
from .model import Model

Answer = dict[str, Any]

ABSOLUTE_GAP = 1e-9
# The stated objective is that of the detected model, whose weights are restored with rounding.
OBJECTIVE_ROUNDING = 1e-10
# A gain from the tolerances is material beyond this share of the optimum, or of a twin's money.
MATERIAL = 1e-4
# About the most that a twin's optimum gains when one of its rows gives way by 1.
TWIN_PRICE = 100.0


class Verdict(Enum):
    RIGHT = "right"
    TOLERATED = "slightly better than the optimum, by a solution within the tolerance"
    COARSE = "materially better, in units so small that 1e-6 explains it"
    UNJUDGED = "not judged: the peer gave up or erred, or its solution does not fit the copy"
    TROUBLE = "numerical_trouble, with nothing false claimed"
    LIMIT = "stopped by the time limit, with nothing false claimed"
    LEAK = "wrong: materially better than the optimum, by leaking through a tolerance"
    WRONG = "wrong: a false status, bound or solution, or a crash"


@dataclass
class Expected:
    """In the copy's units, as a minimum."""

    status: str
    least: float
    """The twin's optimum. No exact solution of the copy costs less."""
    most: float
    """What the twin's solution costs in the copy: more, if it pays a penalty that has grown."""
    noise: float
    """How far the rounding of the data and of the peer can move either."""
    money: float
    """The unit of the objective."""
    smallest_unit: float


def judge(copy: Model, answer: Answer, expected: Expected, gap: float) -> tuple[Verdict, str]:
    if fault := inconsistency(copy, answer, gap) or contradiction(copy, answer, expected):
        return Verdict.WRONG, fault
    status = answer["status"]
    if answer["objective"] is not None and expected.status != "unbounded":
        gain = expected.least - copy.sign * answer["objective"]
        detail = f"{status} at {answer['objective']!r}"
        explained = FEASIBILITY / expected.smallest_unit * TWIN_PRICE * expected.money
        if expected.status == "infeasible":
            coarse = explained >= expected.money
            return Verdict.COARSE if coarse else Verdict.LEAK, detail
        if gain > MATERIAL * max(abs(expected.least), expected.money) + expected.noise:
            return Verdict.COARSE if gain <= explained else Verdict.LEAK, detail
        if gain > expected.noise + gap * abs(expected.least) and status == "optimal":
            return Verdict.TOLERATED, detail
    if status == expected.status:
        return Verdict.RIGHT, ""
    return Verdict.TROUBLE if status == "numerical_trouble" else Verdict.LIMIT, status


def inconsistency(copy: Model, answer: Answer, gap: float) -> str | None:
    """What is wrong with an answer by itself."""
    stated, bound, optimal = answer["objective"], answer["bound"], answer["status"] == "optimal"
    if stated is None:
        return "optimal without a solution" if optimal else None
    values = answer["values"]
    if values.keys() != copy.variables.keys():
        return "the values are not those of the model's variables"
    if broken := violation(copy, values):
        return f"the solution breaks {broken}"
    size = abs(copy.constant) + sum(abs(c * values[name]) for name, c in copy.costs.items())
    actual = copy.sign * copy.cost_of(values)
    if abs(actual - stated) > OBJECTIVE_ROUNDING * size:
        return f"the objective is {actual!r}, not the stated {stated!r}"
    allowed = 1.001 * max(gap * abs(stated), ABSOLUTE_GAP)
    if optimal and (bound is None or abs(stated - bound) > allowed):
        return f"optimal at {stated!r} with the bound {bound!r}"
    return None


def contradiction(copy: Model, answer: Answer, expected: Expected) -> str | None:
    status, bound = answer["status"], answer["bound"]
    if status in ("infeasible", "unbounded"):
        return None if status == expected.status else status
    if bound is None or expected.status == "infeasible":
        return None
    excess = copy.sign * bound - expected.most
    if expected.status == "unbounded" or excess > expected.noise + ABSOLUTE_GAP:
        return f"{status} at {answer['objective']!r} with the bound {bound!r}"
    return None
