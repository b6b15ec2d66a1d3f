"""HiGHS or SCIP on a plain model, with one binary per alternative.

A row that some alternatives need is switched by the sum of their binaries. HiGHS gets the model
when the bounds give every such row a modest big-M; otherwise SCIP does, with indicator constraints.
"""

import math
from fractions import Fraction

import highspy
import pyscipopt

from .model import Bound, Row, Terms, Variable
from .plain import ONE, ZERO, Plain, Reference

LARGEST_BIG_M = 10**4
TOLERANCE = 1e-8
SECONDS = 10.0

Switched = tuple[str, Terms, Fraction]
"""When this binary is 1, the terms are at most this number."""


def ask_peer(plain: Plain) -> Reference:
    columns, rows, switched = with_binaries(plain)
    bounds = {column.name: column for column in columns}
    relaxed = [big_m_row(entry, bounds) for entry in switched]
    if all(relaxed):
        return highs(plain.costs, columns, rows + [row for row in relaxed if row])
    return scip(plain.costs, columns, rows, switched)


def with_binaries(plain: Plain) -> tuple[list[Variable], list[Row], list[Switched]]:
    columns, rows = list(plain.columns), list(plain.rows)
    switched: list[Switched] = []

    def binary() -> str:
        columns.append(Variable(f"y{len(columns)}", ZERO, ONE, integer=True))
        return columns[-1].name

    for choice in plain.choices:
        picks = [binary() for _ in choice]
        rows.append(Row(dict.fromkeys(picks, ONE), ONE, ONE))
        needed = {
            tuple(row.terms.items()) + (row.lower, row.upper): row for a in choice for row in a
        }
        for row in needed.values():
            switch = binary()
            needing = {pick: ONE for pick, a in zip(picks, choice, strict=True) if row in a}
            rows.append(Row(needing | {switch: -ONE}, ZERO, ZERO))
            for way, side in ((1, row.upper), (-1, row.lower)):
                if side is not None:
                    terms = {name: way * a for name, a in row.terms.items()}
                    switched.append((switch, terms, way * side))
    return columns, rows, switched


def big_m_row(entry: Switched, bounds: dict[str, Variable]) -> Row | None:
    switch, terms, side = entry
    most = ZERO
    for name, a in terms.items():
        bound = bounds[name].upper if a > 0 else bounds[name].lower
        if bound is None:
            return None
        most += a * bound
    excess = max(most - side, ZERO)
    return Row(terms | {switch: excess}, None, side + excess) if excess <= LARGEST_BIG_M else None


def interval(lower: Bound, upper: Bound) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def highs(costs: Terms, columns: list[Variable], rows: list[Row]) -> Reference:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", SECONDS)
    for option in ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance"):
        solver.setOptionValue(option, TOLERANCE)
    # On models this small the heuristics take most of the time.
    for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
        solver.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
    solver.setOptionValue("mip_allow_restart", False)
    index = {column.name: k for k, column in enumerate(columns)}
    for k, column in enumerate(columns):
        solver.addVar(*interval(column.lower, column.upper))
        solver.changeColCost(k, float(costs.get(column.name, 0)))
        if column.integer:
            solver.changeColIntegrality(k, highspy.HighsVarType.kInteger)
    for row in rows:
        entries = [index[name] for name in row.terms], [float(a) for a in row.terms.values()]
        solver.addRow(*interval(row.lower, row.upper), len(row.terms), *entries)
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    return reference(status, solver.getInfo().objective_function_value)


def scip(
    costs: Terms, columns: list[Variable], rows: list[Row], switched: list[Switched]
) -> Reference:
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": SECONDS})
    solver.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    var = {}
    for column in columns:
        lower, upper = interval(column.lower, column.upper)
        kind = "C" if not column.integer else "B" if (lower, upper) == (0, 1) else "I"
        cost = float(costs.get(column.name, 0))
        var[column.name] = solver.addVar(column.name, kind, lower, upper, cost)

    def total(terms: Terms) -> pyscipopt.Expr:
        return pyscipopt.quicksum(float(a) * var[name] for name, a in terms.items())

    for row in rows:
        solver.addCons(pyscipopt.ExprCons(total(row.terms), *interval(row.lower, row.upper)))
    for switch, terms, side in switched:
        solver.addConsIndicator(total(terms) <= float(side), var[switch])
    try:
        solver.optimize()
    except Exception:  # PySCIPOpt raises the base class when SCIP's LP solver gives up.
        return Reference("unknown")
    return reference(solver.getStatus(), solver.getPrimalbound())


def reference(status: str, minimum: float) -> Reference:
    known = status in ("optimal", "infeasible", "unbounded")
    return Reference(status if known else "unknown", minimum)
