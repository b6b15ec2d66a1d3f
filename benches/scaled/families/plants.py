"""Plants that share a load."""

import random

from ..model import INF, Function, Kind, Model, ones
from .curves import Points, prices, tariff, with_fixed_charge


def walls(rng: random.Random, growth: float) -> Model:
    """Zones and overloads that a prohibitive value forbids, beside ordinary prices."""
    model, wall, made, capacity = Model(), 1e4 * growth, [], 0
    for _ in range(rng.randint(1, 4)):
        end = rng.randint(20, 60)
        points = tariff(rng, end, segments=3)
        if rng.random() < 0.5:
            points[2:2] = [(points[1][0], wall), (points[2][0], wall)]
        else:
            points.append((end + 10, wall))
        made.append(model.variable())
        model.curve(made[-1], points)
        capacity += end
    load = ones(made)
    if len(made) == 1 or rng.random() < 0.5:
        price = rng.choice([0.02, 3])
        dear, cheap, resold = (model.variable(cost=price * share) for share in (1.5, 1, -1.25))
        load |= {dear: 1, cheap: 1, resold: -1}
        model.row({cheap: 1, resold: 1}, upper=rng.randint(5, 90))
        model.row({dear: 1, cheap: 2, made[0]: 1}, upper=200)
    model.equation(load, rng.randint(5, capacity - 5))
    return model


def steep_rays(rng: random.Random, growth: float) -> Model:
    model, made, credits = Model(), [], []
    for _ in range(rng.randint(2, 3)):
        made.append(model.variable(cost=rng.choice([0, 0.5, 1.4])))
        points = tariff(rng, rng.randint(10, 40))
        credits.append(
            model.curve(made[-1], points, rng.choice([0, 1]), slope_after=prices(rng, False))
        )
    dumped = model.variable(upper=rng.choice([100, INF]), cost=1.4)
    model.curve(dumped, [(0, 0), (9, 0), (10, 0.5)], slope_after=100 * growth)
    rushed = model.variable()
    model.curve(rushed, tariff(rng, 10), slope_after=100 * growth)
    model.equation(ones([*made, rushed]) | {dumped: -1}, rng.randint(20, 90))
    model.row(ones(credits), lower=rng.randint(0, 100), kind=Kind.MONEY)
    return model


def rows_on_outputs(rng: random.Random, growth: float) -> Model:
    """Curves that rise and fall, whose outputs are limited by rows that a drawn point meets."""
    model, inputs, outputs = Model(), {}, {}
    for _ in range(rng.randint(2, 5)):
        xs = sorted(rng.sample(range(-5, 25), rng.randint(2, 5)))
        points: Points = [(x, rng.randint(-500, 1000) / 10) for x in xs]
        x = model.variable(lower=xs[0], upper=rng.choice([xs[-1], INF]), cost=rng.choice([0, 0, 2]))
        z = model.curve(x, points, rng.choice([0, 1, 1]), rng.choice([Kind.MONEY, Kind.QUANTITY]))
        inputs[x], outputs[z] = rng.choice(points)
    for _ in range(rng.randint(2, 4)):
        at = rng.choice([inputs, outputs, inputs | outputs])
        terms = {x: rng.choice([1.0, 1, -1, 4, -6]) for x in rng.sample(list(at), 2)}
        value = round(sum(a * at[x] for x, a in terms.items()), 6)
        below, above = rng.choice([(0, 0), (3, INF), (INF, 8), (2.5, 10)])
        model.row(terms, value - below, value + above, model.variables[next(iter(terms))].kind)
    return model


def zero_optimum(rng: random.Random, growth: float) -> Model:
    """Fines for missing targets that can all be met."""
    model = Model()
    lots = {model.integer(40): rng.randint(1, 8) for _ in range(rng.choice([0, 0, 3, 5]))}
    targets = {}
    for _ in range(rng.randint(2, 4)):
        x, target = model.variable(), float(rng.randint(10, 80))
        if lots:
            sizes = {lot: rng.randint(1, 4) / 2 for lot in lots}
            target = sum(sizes[lot] * count for lot, count in lots.items())
            model.equation(sizes | {x: -1})
        window = rng.choice([3, 10] if lots else [0, 0, 5])
        points: Points = [(0, rng.randint(20, 90)), (target, 0)]
        points += [(target + window, 0)] * bool(window)
        points += [(target + 20, rng.randint(30, 70)), (150, rng.randint(70, 100))]
        model.curve(x, points)
        targets[x] = target
    if not lots:
        model.equation(ones(list(targets)), sum(targets.values()))
    return model


def grids(rng: random.Random, growth: float) -> Model:
    """Plants that make heat and power together."""
    model, made, close = Model(), [], rng.random() < 0.3
    for _ in range(rng.randint(1, 2)):
        curves = [tariff(rng, rng.randint(20, 40), close, rng.randint(2, 3)) for _ in range(2)]
        ripple = 0.01 if close else 2
        values = [a + b + ripple * rng.randint(0, 9) for _, a in curves[0] for _, b in curves[1]]
        made.append([model.variable(), model.variable()])
        fuel = model.variable(Kind.MONEY, -INF, cost=1)
        axes = [[x for x, _ in curve] for curve in curves]
        model.functions.append(Function(made[-1], fuel, axes, values))
    for product in zip(*made, strict=True):
        bought, need = model.variable(cost=prices(rng, close)), rng.randint(5, 45)
        model.row(ones([*product, bought]), need, rng.choice([need, INF]))
    return model


def storage_plan(rng: random.Random, growth: float, length: int) -> Model:
    model, stock = Model(), None
    kept, charge = rng.choice([1, 1, 0.98]), rng.choice([0, 15, 40])
    for _ in range(length):
        made, points = model.variable(), tariff(rng, rng.randint(25, 50), segments=3)
        model.curve(made, with_fixed_charge(points, charge) if charge else points)
        balance = {made: 1.0, model.variable(cost=1000 * growth): 1} | (
            {stock: kept} if stock else {}
        )
        stock = model.variable(upper=rng.choice([30, INF]), cost=rng.choice([0.01, 0.2, 1]))
        model.equation(balance | {stock: -1}, rng.randint(0, 24))
    return model


def periods(rng: random.Random, growth: float) -> Model:
    return storage_plan(rng, growth, rng.randint(3, 6))


def linear(rng: random.Random, growth: float) -> Model:
    """A blend, with penalties on its shortfalls and at times an equation stated twice."""
    model, close = Model(), rng.random() < 0.4
    at = {}
    for _ in range(rng.randint(3, 10)):
        amount = rng.randint(0, 30)
        at[model.variable(upper=rng.choice([amount + 10, INF]), cost=prices(rng, close))] = amount
    for _ in range(rng.randint(1, 6)):
        used = rng.sample(list(at), rng.randint(1, min(len(at), 5)))
        terms = {x: rng.choice([1, 1, 1, -1, 0.35, 3.7, 12]) for x in used}
        value = round(sum(a * at[x] for x, a in terms.items()), 6)
        row = model.row(terms, value, rng.choice([value, value + 5, INF]))
        if row.upper == value and rng.random() < 0.3:
            model.equation({x: a / 3 for x, a in terms.items()}, value / 3)
        elif rng.random() < 0.6:
            row.terms[model.variable(cost=1e4 * growth)] = 1
    return model
