"""The same model in other units."""

import random
from dataclasses import dataclass

from .model import Function, Kind, Model, Row, Terms, Variable

DECADES = {Kind.QUANTITY: (-4, 10), Kind.MONEY: (-8, 10)}
CONVERSIONS = [2, 2.5, 3.6, 3.785411784, 5, 6, 1 / 0.3048, 1 / 0.45359237]
# The length of a twin's time step, and the Unix time at which it starts.
CLOCKS = [(1, 1.7e9), (60, 1.7e9), (3600, 1.7e9), (1000, 1.7e12), (1, 20240000)]


@dataclass
class Units:
    """A copy's value is the twin's times the unit, plus the origin for an instant."""

    variables: Terms
    rows: list[float]
    objective: float
    origin: float
    whole: bool
    """Whether pieces are declared integer."""
    summary: str

    def smallest(self) -> float:
        return min([*self.variables.values(), *self.rows])

    def origins(self, model: Model) -> Terms:
        return {n: self.origin * (v.kind is Kind.INSTANT) for n, v in model.variables.items()}

    def to_copy(self, twin: Model, values: Terms) -> Terms:
        origins = self.origins(twin)
        placed = {n: value * self.variables[n] + origins[n] for n, value in values.items()}
        pieces = (n for n in values if self.whole and twin.variables[n].kind is Kind.PIECES)
        return placed | {n: round(placed[n]) for n in pieces}

    def to_twin(self, twin: Model, values: Terms) -> Terms:
        return {n: (values[n] - at) / self.variables[n] for n, at in self.origins(twin).items()}


def draw_unit(rng: random.Random, kind: Kind) -> float:
    least, most = DECADES[kind]
    if rng.random() < 0.7:
        return 10.0 ** rng.randint(least, most)
    return rng.choice(CONVERSIONS) * 10.0 ** rng.randint(least, most - 1)


def draw_units(rng: random.Random, twin: Model) -> Units:
    quantity, money = draw_unit(rng, Kind.QUANTITY), draw_unit(rng, Kind.MONEY)
    style = rng.random()
    if style < 0.2:
        quantity = money = 1.0
    elif style < 0.4:
        money = quantity
    kinds, origin = {v.kind for v in twin.variables.values()}, 0.0
    if Kind.INSTANT in kinds:
        quantity, origin = rng.choice(CLOCKS)
    if whole := Kind.PIECES in kinds:
        quantity = rng.choice([1, 1, 3, 7]) * 10.0 ** rng.randint(3, 9)
    objective = draw_unit(rng, Kind.MONEY) if rng.random() < 0.15 else money
    spread = 3 if rng.random() < 0.25 else 0

    def unit(kind: Kind, own: bool) -> float:
        if kind is Kind.PURE:
            return 1.0
        common = money if kind is Kind.MONEY else quantity
        if not (spread and own):
            return common
        least, most = DECADES[Kind.MONEY if kind is Kind.MONEY else Kind.QUANTITY]
        return min(max(common * 10.0 ** rng.randint(-spread, spread), 10.0**least), 10.0**most)

    free = (Kind.QUANTITY, Kind.MONEY)
    variables = {name: unit(v.kind, v.kind in free) for name, v in twin.variables.items()}
    rows = [unit(row.kind, True) for row in twin.rows]
    summary = f"quantity {quantity:g}, money {money:g}, objective {objective:g}"
    return Units(variables, rows, objective, origin, whole, summary + ", mixed" * bool(spread))


def in_units(twin: Model, units: Units) -> Model:
    unit, origin = units.variables, units.origins(twin)

    def placed(name: str, value: float) -> float:
        return value * unit[name] + origin[name]

    def converted(terms: Terms, factor: float) -> tuple[Terms, float]:
        """The terms on the copy's variables, and what they amount to at the origin."""
        terms = {name: a * (factor / unit[name]) for name, a in terms.items()}
        return terms, sum(a * origin[name] for name, a in terms.items()) if units.origin else 0.0

    copy = Model(sets=twin.sets, sign=twin.sign)
    for name, v in twin.variables.items():
        integer = v.integer or (units.whole and v.kind is Kind.PIECES)
        lower, upper = placed(name, v.lower), placed(name, v.upper)
        copy.variables[name] = Variable(v.kind, lower, upper, integer, v.semicontinuous)
    for row, factor in zip(twin.rows, units.rows, strict=True):
        terms, shift = converted(row.terms, factor)
        lower, upper = row.lower * factor + shift, row.upper * factor + shift
        copy.rows.append(Row(row.kind, terms, lower, upper, row.switch))
    for f in twin.functions:
        axes = [[placed(x, at) for at in axis] for x, axis in zip(f.inputs, f.axes, strict=True)]
        values, slope = [placed(f.output, z) for z in f.values], f.slope_after
        if slope is not None:
            slope *= unit[f.output] / unit[f.inputs[0]]
        copy.functions.append(Function(f.inputs, f.output, axes, values, slope, f.when))
    copy.costs, shift = converted(twin.costs, units.objective)
    copy.constant = twin.constant * units.objective - shift
    return copy
