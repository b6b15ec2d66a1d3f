"""`breakline explain` on drawn models, judged by SCIP."""

import json
import os
import random
import subprocess

import pyscipopt
import pytest

SEEDS = int(os.environ.get("BREAKLINE_CASES", 60))


def draw(seed):
    """A model with every kind of member, with rows that are added until it has no solution."""
    rng = random.Random(seed)
    amounts = [f"x{k}" for k in range(7)]
    variables = [
        {"name": name, "lower": rng.choice([0, 0, -3]), "upper": rng.randint(3, 9)}
        | {"integer": rng.random() < 0.4}
        for name in amounts
    ]
    variables[0] |= {"lower": 2, "semicontinuous": True}
    variables += [{"name": name, "lower": 0, "upper": 1, "integer": True} for name in ("on", "up")]
    variables += [{"name": name, "lower": None, "upper": None} for name in ("z", "w")]
    heights = [rng.randint(-5, 9) for _ in range(5)]
    grid = [[rng.randint(-5, 9) for _ in range(2)] for _ in range(3)]
    functions = [
        {"name": "f", "inputs": ["x1"], "output": "z", "values": heights}
        | {"breakpoints": [[1, 2, 4, 4, 7]]}
        | ({"when": "up"} if rng.random() < 0.5 else {}),
        {"name": "g", "inputs": ["x2", "x3"], "output": "w", "values": grid}
        | {"breakpoints": [[-1, 2, 6], [0, 5]]},
    ]
    sets = [
        {"name": f"s{kind}", "type": f"sos{kind}", "members": rng.sample(amounts, 3)}
        for kind in (1, 2)
    ]
    model = {"version": 1, "variables": variables, "functions": functions, "sets": sets}
    model |= {"constraints": [], "objective": {"sense": "min", "terms": {"z": 1}}}
    while is_feasible(model, members_of(model)):
        names = rng.sample([*amounts, "z", "w", "on"], rng.randint(2, 4))
        side = rng.randint(-4, 12) + rng.choice([0, 0.5])
        lower, upper = rng.choice([(side, None), (None, side), (side, side + 1), (side, side)])
        row = {"name": f"r{len(model['constraints'])}", "lower": lower, "upper": upper}
        row["terms"] = {name: rng.choice([-3, -2, -1, 1, 1, 2, 3]) for name in names}
        if rng.random() < 0.3:
            row["indicator"] = {"variable": rng.choice(["on", "up"]), "value": rng.randint(0, 1)}
        model["constraints"].append(row)
    return model


def members_of(model):
    kinds = ("constraints", "functions", "sets")
    named = {(kind, item["name"]) for kind in kinds for item in model[kind]}
    sides = ("lower", "upper")
    return named | {(s, v["name"]) for v in model["variables"] for s in sides if v[s] is not None}


def pieces(function):
    """The corners of each segment or triangle."""
    axes, values = function["breakpoints"], function["values"]
    if len(axes) == 1:
        points = list(zip(axes[0], values, strict=True))
        return [points[k : k + 2] for k in range(4) if points[k][0] < points[k + 1][0]]
    halves = [[(i, 0), (i + 1, 1), third] for i in (0, 1) for third in ((i, 1), (i + 1, 0))]
    return [[(axes[0][i], axes[1][j], values[i][j]) for i, j in half] for half in halves]


def is_feasible(model, members):
    scip, x = pyscipopt.Model(), {}
    scip.hideOutput()
    scip.setParam("limits/time", 20)
    scip.setParam("misc/allowstrongdualreds", False)

    def kept(kind):
        return [item for item in model[kind] if (kind, item["name"]) in members]

    def require(low, total, high, switch=None, value=1):
        for sign, side in ((-1, low), (1, high)):
            if side is not None and switch is None:
                scip.addCons(sign * total <= sign * side)
            elif side is not None:
                binary = scip.addVar(vtype="B")
                scip.addCons(binary == (switch if value else 1 - switch))
                scip.addConsIndicator(sign * total <= sign * side, binary)

    for variable in model["variables"]:
        name = variable["name"]
        x[name] = scip.addVar(lb=None, vtype="I" if variable.get("integer") else "C")
        low, high = (variable[s] if (s, name) in members else None for s in ("lower", "upper"))
        used = scip.addVar(vtype="B") if variable.get("semicontinuous") else None
        require(low, x[name], high, used)
        if used is not None:
            require(0, x[name], 0, used, 0)
    for row in kept("constraints"):
        total = pyscipopt.quicksum(a * x[name] for name, a in row["terms"].items())
        on = row.get("indicator", {})
        require(row["lower"], total, row["upper"], x.get(on.get("variable")), on.get("value"))
    for group in kept("sets"):
        width, names = int(group["type"][-1]), group["members"]
        windows = [scip.addVar(vtype="B") for _ in range(len(names) - width + 1)]
        scip.addCons(pyscipopt.quicksum(windows) == 1)
        for first, chosen in enumerate(windows):
            for name in names[:first] + names[first + width :]:
                require(0, x[name], 0, chosen)
    for function in kept("functions"):
        weights, choices = [], []
        for piece in pieces(function):
            choices.append(scip.addVar(vtype="B"))
            weights += [(scip.addVar(), corner) for corner in piece]
            scip.addCons(pyscipopt.quicksum(w for w, _ in weights[-len(piece) :]) == choices[-1])
        require(0, pyscipopt.quicksum(choices) - x.get(function.get("when"), 1), 0)
        require(None, pyscipopt.quicksum(choices), 1)
        for k, name in enumerate([*function["inputs"], function["output"]]):
            scip.addCons(pyscipopt.quicksum(w * corner[k] for w, corner in weights) == x[name])
    scip.optimize()
    assert scip.getStatus() in ("optimal", "infeasible")
    return scip.getStatus() == "optimal"


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_conflict_is_infeasible_and_needs_every_member(seed):
    model = draw(seed)
    call = ["breakline", "explain", "-", "--json", "--time-limit", "30"]
    answer = json.loads(subprocess.check_output(call, input=json.dumps(model), text=True))
    assert (answer["status"], answer["irreducible"]) == ("infeasible", True)
    members = {
        (kind, name) for kind in ("constraints", "functions", "sets") for name in answer[kind]
    }
    members |= {(bound["side"], bound["variable"]) for bound in answer["bounds"]}
    assert members <= members_of(model)
    assert not is_feasible(model, members)
    for member in sorted(members):
        assert is_feasible(model, members - {member}), member
