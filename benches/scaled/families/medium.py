"""Models large enough for cuts, restarts and threads."""

import random

from ..model import INF, Kind, Model, ones
from .curves import Points, continued
from .logic import facilities
from .plants import storage_plan


def concave_transport(rng: random.Random) -> Model:
    model, size = Model(), rng.randint(5, 6)
    supplies = [rng.randint(10, 40) for _ in range(size)]
    demands = rng.sample(supplies, size)
    flows = [[model.variable() for _ in demands] for _ in supplies]
    for routes, supply in zip(flows, supplies, strict=True):
        model.equation(ones(routes), supply)
        for flow, demand in zip(routes, demands, strict=True):
            points: Points = [(0, 0)]
            for k, slope in enumerate(sorted(rng.sample(range(5, 90), 4), reverse=True), 1):
                points.append(continued(points, min(supply, demand) * k / 4, slope / 10))
            model.curve(flow, points)
    for town, demand in zip(zip(*flows, strict=True), demands, strict=True):
        model.equation(ones(list(town)), demand)
    return model


def projects(rng: random.Random) -> Model:
    """A knapsack under several budgets, which can be topped up at a price."""
    model = Model()
    needs = [[rng.randint(5, 60) for _ in range(4)] for _ in range(rng.randint(22, 30))]
    picks = [model.integer(cost=-(sum(need) // 4 + rng.randint(0, 15))) for need in needs]
    for k, column in enumerate(zip(*needs, strict=True)):
        extra = model.variable(Kind.MONEY if k % 2 else Kind.QUANTITY, upper=10, cost=0.7)
        terms = dict(zip(picks, column, strict=True)) | {extra: -1}
        model.row(terms, upper=sum(column) // 2, kind=model.variables[extra].kind)
    return model


def layers(rng: random.Random, growth: float) -> Model:
    """The least output of a network of rectifiers, perhaps with a limit on another."""
    model = Model()
    units = {model.variable(lower=-10, upper=10): 10.0 for _ in range(rng.randint(4, 5))}
    for _ in range(2):
        before, units = units, {}
        for _ in range(14):
            weights = {name: rng.randint(-16, 16) / 32 for name in before}
            total, bias = model.variable(lower=-INF), rng.randint(-3, 3)
            reach = 4 + sum(abs(weights[name]) * most for name, most in before.items())
            model.equation(weights | {total: -1}, bias)
            units[model.curve(total, [(-reach, 0), (0, 0), (reach, reach)], 0, Kind.QUANTITY)] = (
                reach
            )
    model.costs |= {name: rng.choice([-3, -2, -1, 1, 2, 3]) for name in units}
    if rng.random() < 0.5:
        model.row(ones(rng.sample(list(units), 3)), upper=25)
    return model


def any_kind(rng: random.Random, growth: float) -> Model:
    match rng.randrange(4):
        case 0:
            return concave_transport(rng)
        case 1:
            return projects(rng)
        case 2:
            return facilities(rng, growth, rng.randint(8, 12), rng.randint(12, 18))
        case _:
            return storage_plan(rng, growth, rng.randint(20, 36))
