"""Each vendor as a writer of the features that it has, and as a reader."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cplex
import gurobipy
import xpress
from ortools.linear_solver import pywraplp

from .draw import Drawn

# An optimum, or None where there is none.
Optimum = float | None


def write_gurobi(model: Drawn, paths: list[Path]) -> Optimum:
    m = gurobipy.Model(env=GUROBI)
    x = [m.addVar(c.lower, c.upper, c.cost, c.kind, c.name) for c in model.columns]
    m.ModelSense, m.ObjCon = -1 if model.maximize else 1, model.constant
    for row in model.rows:
        total = gurobipy.quicksum(a * x[k] for k, a in row.terms.items())
        letter, side = row.sense()
        sense = {"E": "=", "L": "<", "G": ">"}[letter]
        if row.is_range():
            m.addRange(total, row.lower, row.upper, row.name)
        elif row.when:
            m.addGenConstrIndicator(x[row.when[0]], row.when[1], total, sense, side, row.name)
        else:
            m.addLConstr(total, sense, side, row.name).Lazy = row.lazy
    for order, members in model.sets:
        m.addSOS(order, [x[k] for k in members], list(members.values()))
    for op in model.operations:
        result, operands = x[op.result], [x[k] for k in op.operands]
        if op.operator in ("1", "INF"):
            m.addGenConstrNorm(result, operands, float(op.operator))
        elif op.operator == "ABS":
            m.addGenConstrAbs(result, operands[0])
        else:
            constant = [] if op.constant is None else [op.constant]
            getattr(m, "addGenConstr" + op.operator.title())(result, operands, *constant)
    for number, curve in enumerate(model.curves):
        m.addGenConstrPWL(x[curve.x], x[curve.y], curve.xs, curve.ys)
        if number == 1:
            m.setPWLObj(x[curve.x], curve.xs, curve.ys[::-1])
    for path in paths:
        m.write(str(path))
    return solved_by_gurobi(m)


def solved_by_gurobi(m: Any) -> Optimum:
    m.optimize()
    return float(m.ObjVal) if m.Status == gurobipy.GRB.OPTIMAL else None


def quiet_cplex() -> Any:
    c = cplex.Cplex()
    for mute in c.set_log_stream, c.set_results_stream, c.set_warning_stream, c.set_error_stream:
        mute(None)
    c.parameters.threads.set(1)
    c.parameters.mip.tolerances.mipgap.set(0)
    # Its presolve gives points that break lazy rows (seed 99), and loses optima (seed 38).
    c.parameters.preprocessing.presolve.set(0)
    return c


def write_cplex(model: Drawn, paths: list[Path]) -> Optimum:
    c = quiet_cplex()
    for v in model.columns:
        c.variables.add([v.cost], [max(v.lower, -1e20)], [min(v.upper, 1e20)], v.kind, [v.name])
    c.objective.set_sense(-1 if model.maximize else 1)
    c.objective.set_offset(model.constant)
    for row in model.rows:
        terms, (sense, side) = [list(row.terms), list(row.terms.values())], row.sense()
        if row.is_range():
            c.linear_constraints.add([terms], "R", [side], [row.upper - side], [row.name])
        elif row.when:
            # CPLEX's own precision decides the other two kinds on continuous rows.
            is_whole = all(model.columns[k].kind in "IB" and a != 1.5 for k, a in row.terms.items())
            kind = 1 + len(row.name) % 3 if is_whole else 1
            switch, value = row.when
            c.indicator_constraints.add(terms, sense, side, switch, 1 - value, row.name, kind)
        elif row.lazy:
            c.linear_constraints.advanced.add_lazy_constraints([terms], sense, [side], [row.name])
        else:
            c.linear_constraints.add([terms], sense, [side], names=[row.name])
    for order, members in model.sets:
        c.SOS.add(str(order), [list(members), list(members.values())])
    for curve in model.curves:
        c.pwl_constraints.add(curve.y, curve.x, 0.5, -1.0, curve.xs, curve.ys)
    for op in model.operations:
        c.variables.set_lower_bounds(op.result, 0)
        c.variables.set_upper_bounds(op.result, 1)
    for path in paths:
        c.write(str(path))
    return solved_by_cplex(c)


def solved_by_cplex(c: Any) -> Optimum:
    c.solve()
    is_optimal = c.solution.get_status() in (1, 101, 102)
    return float(c.solution.get_objective_value()) if is_optimal else None


def read_cplex(path: Path) -> Optimum:
    c = quiet_cplex()
    c.read(str(path))
    return solved_by_cplex(c)


def write_xpress(model: Drawn, paths: list[Path]) -> Optimum:
    p, x = xpress.problem(), []
    kinds = {"C": xpress.continuous, "I": xpress.integer, "B": xpress.binary}
    kinds |= {"S": xpress.semicontinuous, "N": xpress.semiinteger}
    for c in model.columns:
        lower = {"lb": 0, "threshold": c.lower} if c.kind in "SN" else {"lb": max(c.lower, -1e20)}
        x.append(p.addVariable(c.name, ub=min(c.upper, 1e20), vartype=kinds[c.kind], **lower))
    costs = xpress.Sum(c.cost * v for c, v in zip(model.columns, x, strict=True))
    p.setObjective(costs + model.constant, sense=xpress.maximize if model.maximize else 1)
    for number, row in enumerate(model.rows):
        total = xpress.Sum(a * x[k] for k, a in row.terms.items())
        sides = {"lb": max(row.lower, -1e20), "ub": min(row.upper, 1e20)}
        p.addConstraint(xpress.constraint(body=total, name=row.name, **sides))
        if row.when and row.lower != row.upper:
            p.setIndicators([number], [row.when[0]], [1 if row.when[1] else -1])
        elif row.lazy:
            p.loadDelayedRows([number])
    for order, members in model.sets:
        p.addSOS([x[k] for k in members], list(members.values()), order)
    for op in model.operations:
        if op.operator in ("1", "INF"):
            p.chgBounds([op.result], ["B"], [0])
            continue
        kind = getattr(xpress.GenConsType, op.operator)
        constants = [[0], []] if op.constant is None else [[0], [op.constant]]
        p.addGenCons([kind], [op.result], [0], op.operands, *constants)
    for curve in model.curves:
        p.addPwlCons([curve.x], [curve.y], [0], curve.xs, curve.ys)
    for path in paths:
        p.writeProb(str(path), "l" if path.suffix == ".lp" else "")
    return solved_by_xpress(p)


def solved_by_xpress(p: Any) -> Optimum:
    p.controls.threads, p.controls.miprelstop = 1, 0
    _, status = p.optimize()
    return float(p.attributes.objval) if status == xpress.SolStatus.OPTIMAL else None


def read_xpress(path: Path) -> Optimum:
    p = xpress.problem()
    p.readProb(str(path))
    return solved_by_xpress(p)


def write_ortools(model: Drawn, paths: list[Path]) -> Optimum:
    s = pywraplp.Solver.CreateSolver("SCIP")
    x = [s.Var(c.lower, c.upper, c.kind in "IBN", c.name) for c in model.columns]
    for c, v in zip(model.columns, x, strict=True):
        s.Objective().SetCoefficient(v, c.cost)
    s.Objective().SetOffset(model.constant)
    s.Objective().SetOptimizationDirection(model.maximize)
    for row in model.rows:
        added = s.Constraint(row.lower, row.upper, row.name)
        for k, a in row.terms.items():
            added.SetCoefficient(x[k], a)
    for path in paths:
        is_lp = path.suffix == ".lp"
        path.write_text(
            s.ExportModelAsLpFormat(False) if is_lp else s.ExportModelAsMpsFormat(False, False)
        )
    return float(s.Objective().Value()) if s.Solve() == s.OPTIMAL else None


def agree(a: Optimum, b: Optimum) -> bool:
    return a is b if a is None or b is None else math.isclose(a, b, rel_tol=2e-4, abs_tol=2e-4)


GUROBI = gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0})
xpress.setOutputEnabled(False)

WRITERS: dict[str, Callable[[Drawn, list[Path]], Optimum]] = {
    "gurobi": write_gurobi,
    "cplex": write_cplex,
    "xpress": write_xpress,
    "ortools": write_ortools,
}
READERS: dict[str, Callable[[Path], Optimum]] = {
    "gurobi": lambda path: solved_by_gurobi(gurobipy.read(str(path), GUROBI)),
    "cplex": read_cplex,
    "xpress": read_xpress,
}
