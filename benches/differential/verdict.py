"""Whether an answer stands against a reference.

Values that pass the checker are right even when they beat the exact optimum, since 1e-6 of
infeasibility is allowed. What is never allowed is a bound that cuts off an exact solution.
"""

from fractions import Fraction
from typing import Any

from .checker import violations
from .model import Model, activity
from .plain import Reference

Answer = dict[str, Any]

# Relative to the objective, or absolute below 1.
AGREEMENT = 1e-5


def exceeds(first: float, second: float) -> bool:
    return first - second > AGREEMENT * max(1.0, abs(first), abs(second))


def inconsistency(model: Model, answer: Answer) -> str | None:
    """What is wrong with an answer by itself."""
    if answer["objective"] is None:
        return "optimal without a solution" if answer["status"] == "optimal" else None
    values = {name: Fraction(value) for name, value in answer["values"].items()}
    if values.keys() != {variable.name for variable in model.variables}:
        return "the values are not those of the model's variables"
    if broken := list(violations(model, values)):
        return f"the solution breaks {', '.join(broken)}"
    actual, stated = float(model.constant + activity(model.costs, values)), answer["objective"]
    if exceeds(actual, stated) or exceeds(stated, actual):
        return f"the objective is {actual}, not the stated {stated}"
    if answer["status"] == "optimal" and (
        answer["bound"] is None or exceeds(model.sign * stated, model.sign * answer["bound"])
    ):
        return f"optimal at {stated} with the bound {answer['bound']}"
    return None


def optimum(model: Model, reference: Reference) -> float:
    return model.sign * reference.minimum + float(model.constant)


def agrees(model: Model, answer: Answer, reference: Reference) -> bool:
    if answer["status"] != reference.status:
        return False
    if reference.status != "optimal":
        return True
    ours, theirs = answer["objective"], optimum(model, reference)
    return not exceeds(ours, theirs) and not exceeds(theirs, ours)


def contradiction(model: Model, answer: Answer, exact: Reference) -> str | None:
    """What a consistent answer claims that the exact result refutes."""
    status, bound = answer["status"], answer["bound"]
    if status in ("infeasible", "unbounded"):
        return None if status == exact.status else f"{status}, but the model is {exact.status}"
    if bound is None or exact.status == "infeasible":
        return None
    if exact.status == "unbounded":
        return f"the bound is {bound}, but the model is unbounded"
    best = optimum(model, exact)
    if exceeds(model.sign * bound, model.sign * best):
        return f"the bound {bound} cuts off the optimum {best}"
    return None
