"""What a twin's answer is: by HiGHS on a textbook formulation, or in exact arithmetic."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

import highspy

from differential import model as exact
from differential.enumeration import enumerate_exactly
from differential.plain import plain

from .checker import violation
from .model import Function, Kind, Model, Terms, finite, ones

# No quantity of a bounded twin comes near this, so it serves as the big-M.
REACH = 5000.0
SECONDS = 60.0
NOISE = 1e-9


@dataclass
class Reference:
    status: str
    """Optimal, infeasible, unbounded or unknown."""
    witness: Terms = field(default_factory=dict)
    """An optimal solution."""


def ask_highs(twin: Model) -> Reference:
    mip, rays = linearised(twin)
    solver = loaded(mip)
    status = run(solver)
    if "unbounded" in status:
        for k in range(len(mip.variables)):
            solver.changeColCost(k, 0.0)
        status = run(solver)
        return Reference({"optimal": "unbounded", "infeasible": status}.get(status, "unknown"))
    if status != "optimal":
        return Reference(status if status == "infeasible" else "unknown")
    # With the integers fixed, the solution is a vertex and leaks through no big-M.
    found = solver.getSolution().col_value
    for k, variable in enumerate(mip.variables.values()):
        if variable.integer:
            solver.changeColIntegrality(k, highspy.HighsVarType.kContinuous)
            solver.changeColBounds(k, round(found[k]), round(found[k]))
    if run(solver) != "optimal":
        return Reference("unknown")
    values = dict(zip(mip.variables, solver.getSolution().col_value, strict=True))
    witness = {name: values[name] * (abs(values[name]) > NOISE) for name in twin.variables}
    if any(values[ray] > REACH / 2 for ray in rays) or violation(twin, witness):
        return Reference("unknown")
    # A ray that starts high and falls slowly beats this solution only far beyond the reach.
    if rays and may_fall_without_end(mip, rays) and (status := exact_status(twin)) != "optimal":
        return Reference(status)
    return Reference("optimal", witness)


def may_fall_without_end(mip: Model, rays: list[str]) -> bool:
    """Whether the relaxation is unbounded once the rays have no end."""
    solver = loaded(mip)
    for k, row in enumerate(mip.rows):
        if any(row.terms.get(ray) == 1 and row.lower < row.upper for ray in rays):
            solver.changeRowBounds(k, -highspy.kHighsInf, highspy.kHighsInf)
    solver.setOptionValue("solve_relaxation", True)
    return run(solver) != "optimal"


def run(solver: highspy.Highs) -> str:
    solver.run()
    return str(solver.modelStatusToString(solver.getModelStatus())).lower()


def loaded(mip: Model) -> highspy.Highs:
    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": SECONDS}
    options |= {"mip_rel_gap": NOISE, "mip_abs_gap": NOISE, "mip_feasibility_tolerance": 1e-8}
    # On models this small, heuristics and restarts take most of the time.
    for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
        options[f"mip_heuristic_run_{heuristic}"] = False
    for option, value in (options | {"mip_allow_restart": False}).items():
        solver.setOptionValue(option, value)
    index = {name: k for k, name in enumerate(mip.variables)}
    for k, (name, variable) in enumerate(mip.variables.items()):
        solver.addCol(mip.costs.get(name, 0.0), variable.lower, variable.upper, 0, [], [])
        if variable.integer:
            solver.changeColIntegrality(k, highspy.HighsVarType.kInteger)
    for row in mip.rows:
        columns = [index[name] for name in row.terms]
        solver.addRow(row.lower, row.upper, len(columns), columns, list(row.terms.values()))
    return solver


def linearised(twin: Model) -> tuple[Model, list[str]]:
    """The twin as rows and integers alone, and the lengths along its rays."""
    mip, rays = Model(), []
    for v in twin.variables.values():
        name = mip.variable(v.kind, 0 if v.semicontinuous else v.lower, v.upper)
        mip.variables[name].integer = v.integer
    mip.costs = dict(twin.costs)
    for name, v in twin.variables.items():
        if v.semicontinuous:
            on = mip.integer()
            mip.row({name: 1, on: -v.lower}, lower=0)
            mip.row({name: 1, on: -min(v.upper, REACH)}, upper=0)
    for row in twin.rows:
        if row.switch:
            mip.row(row.terms | {row.switch: REACH}, lower=row.lower)
            mip.row(row.terms | {row.switch: -REACH}, upper=row.upper)
        else:
            mip.rows.append(row)
    for sos in twin.sets:
        picks = [mip.integer() for _ in range(len(sos.members) - sos.reach + 1)]
        mip.equation(ones(picks), 1)
        for k, member in enumerate(sos.members):
            most = min(twin.variables[member].upper, REACH)
            near = picks[max(k - sos.reach + 1, 0) : k + 1]
            mip.row({member: 1} | dict.fromkeys(near, -most), upper=0)
    for function in twin.functions:
        rays += add_pieces(mip, function)
    return mip, rays


def exactly(f: Function) -> exact.Function:
    places = zip(product(*f.axes), f.values, strict=True)
    points = [tuple(decimal(t) for t in (*at, z)) for at, z in places]
    if len(f.axes) == 1:
        slope = None if f.slope_after is None else decimal(f.slope_after)
        return exact.Curve([*f.inputs, f.output], points, slope_after=slope)
    diagonals = ["/" * (len(f.axes[1]) - 1)] * (len(f.axes[0]) - 1)
    return exact.Grid([*f.inputs, f.output], points, diagonals)


def add_pieces(mip: Model, f: Function) -> list[str]:
    """A binary for each piece, with a share of each edge from its first corner."""
    graph = exactly(f)
    points = [[float(t) for t in point] for point in graph.points]
    pieces = [
        (points[k], [[b - a for a, b in zip(points[k], points[j], strict=True)] for j in rest], 1.0)
        for k, *rest in graph.pieces()
    ]
    if f.slope_after is not None:
        pieces.append((points[-1], [[1.0, f.slope_after]], REACH))
    vectors: dict[str, list[float]] = {}
    picks, shares = [], []
    for corner, edges, length in pieces:
        picks.append(mip.integer())
        shares = [mip.variable(Kind.PURE) for _ in edges]
        mip.row(ones(shares) | {picks[-1]: -length}, upper=0)
        vectors |= {picks[-1]: corner} | dict(zip(shares, edges, strict=True))
    mip.equation(ones(picks) | ({f.when: -1} if f.when else {}), 0 if f.when else 1)
    for axis, name in enumerate(graph.variables):
        mip.equation({column: vector[axis] for column, vector in vectors.items()} | {name: -1})
    return [] if f.slope_after is None else shares


def decimal(number: float) -> Fraction:
    return Fraction(f"{number:.12g}")


def exact_status(twin: Model) -> str:
    def bound(number: float) -> Fraction | None:
        return None if finite(number) is None else decimal(number)

    def terms(floats: Terms) -> exact.Terms:
        return {name: decimal(a) for name, a in floats.items()}

    if any(f.when for f in twin.functions):
        return "unknown"
    model = exact.Model(1, Fraction(0), terms(twin.costs))
    for name, v in twin.variables.items():
        sides = bound(v.lower), bound(v.upper)
        model.variables.append(exact.Variable(name, *sides, v.integer, v.semicontinuous))
    for row in twin.rows:
        condition = (row.switch, 0) if row.switch else None
        model.rows.append(
            exact.Row(terms(row.terms), bound(row.lower), bound(row.upper), condition)
        )
    model.sets = [exact.Set(sos.reach, sos.members) for sos in twin.sets]
    model.functions = [exactly(f) for f in twin.functions]
    return enumerate_exactly(plain(model)).status
