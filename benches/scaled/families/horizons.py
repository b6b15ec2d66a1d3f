"""Many periods, tied by stocks and at times by a wrap-around, a capacity or a budget."""

import random

from ..model import INF, Kind, Model, Terms, ones
from .curves import concave, with_fixed_charge
from .switches import SPELLINGS, running_cost, switched_curve


def balance_stocks(
    rng: random.Random, model: Model, supplies: list[Terms], demands: list[int], room: float
) -> list[str]:
    """Meets each period's demand from its supplies and a store, and returns the stocks."""
    kept, rent = rng.choice([1, 1, 0.95]), rng.choice([0.1, 0.5, 1.5])
    stocks = [model.variable(upper=room, cost=rent) for _ in demands]
    wraps, opening = rng.random() < 0.4, rng.choice([0, 0, 3])
    for t, (supply, demand) in enumerate(zip(supplies, demands, strict=True)):
        if t or wraps:
            model.equation(supply | {stocks[t - 1]: kept, stocks[t]: -1}, demand)
        else:
            model.equation(supply | {stocks[t]: -1}, demand - opening)
    return stocks


def lot_sizing(rng: random.Random, growth: float, items: int, length: int) -> Model:
    model, setups = Model(), []
    machine: list[Terms] = [{} for _ in range(length)]
    for _ in range(items):
        spelling, charge = rng.choice(["when", "rows", "indicator", "jump"]), rng.randint(10, 80)
        points, supplies = concave(rng, rng.randint(30, 70), 2), []
        big, late = rng.choice([0, 1000 * growth]), rng.random() < 0.3
        for used in machine:
            if spelling == "jump":
                made = model.variable()
                model.curve(made, with_fixed_charge(points, charge))
            else:
                made, (setup,) = switched_curve(model, points, spelling, big, charge)
                setups.append(setup)
                used[setup] = 4
            used[made], model.costs[made] = 1, rng.randint(0, 20) / 10
            supplies.append({made: 1.0} | ({model.variable(cost=14): 1} if late else {}))
        demands = [rng.choice([0, *[rng.randint(4, 25)] * 5]) for _ in range(length)]
        balance_stocks(rng, model, supplies, demands, rng.choice([INF, INF, 25]))
    if items > 1:
        for used in machine:
            model.row(used | {model.variable(cost=6): -1}, upper=28 * items)
    if setups and rng.random() < 0.3:
        extra = model.variable(Kind.PURE, cost=20)
        model.row(ones(setups) | {extra: -1}, upper=len(setups) // 2, kind=Kind.PURE)
    return model


def store(rng: random.Random, growth: float, units: int, length: int, room: int) -> Model:
    """On/off units beside a store, whose size may be a decision, under a quota on the first."""
    model = Model()
    supplies: list[Terms] = [{model.variable(cost=rng.randint(8, 14)): 1} for _ in range(length)]
    for unit in range(units):
        points, spelling, start = running_cost(rng), rng.choice(SPELLINGS), rng.choice([0, 0, 12])
        loads: list[str] = []
        before: list[str] = []
        for supply in supplies:
            load, now = switched_curve(model, points, spelling, 0, rng.randint(0, 15))
            if start and now:
                started = {model.variable(Kind.PURE, cost=start): -1.0}
                model.row(ones(now) | dict.fromkeys(before, -1) | started, upper=0, kind=Kind.PURE)
            model.costs[load] = rng.randint(0, 20) / 10
            supply[load], before = 1, now
            loads.append(load)
        if unit == 0 and rng.random() < 0.3:
            model.row(ones(loads), upper=length * rng.randint(6, 14))
    demands = [rng.randint(4, 25 * units) for _ in range(length)]
    stocks = balance_stocks(rng, model, supplies, demands, room)
    if rng.random() < 0.3:
        size = model.variable(cost=length / 8)
        for stock in stocks:
            model.row({stock: 1, size: -1}, upper=0)
    return model


def short(rng: random.Random, growth: float) -> Model:
    if rng.random() < 0.5:
        return lot_sizing(rng, growth, rng.randint(1, 2), rng.randint(3, 6))
    return store(rng, growth, rng.randint(1, 2), rng.randint(3, 5), rng.randint(5, 30))


def long(rng: random.Random, growth: float) -> Model:
    match rng.randrange(4):
        case 0:
            return lot_sizing(rng, growth, 1, rng.randint(12, 18))
        case 1:
            return lot_sizing(rng, growth, 2, rng.randint(5, 7))
        case 2:
            return store(rng, growth, 2, rng.randint(7, 11), rng.randint(5, 20))
        case _:
            return store(rng, growth, 1, rng.randint(14, 22), rng.randint(2, 6))


def season(rng: random.Random, growth: float) -> Model:
    """So many loose periods that they are searched window by window before any tree."""
    model, spelling = Model(), rng.choice(["when", "rows"])
    supplies: list[Terms] = []
    for _ in range(rng.randint(1100, 1200)):
        points = [(10.0, 50.0), (20, rng.randint(90, 110)), (30, 125)]
        load, _ = switched_curve(model, points, spelling, 0, 0)
        supplies.append({load: 1, model.variable(cost=rng.randint(6, 9)): 1})
    demands = [rng.randint(10, 27) for _ in supplies]
    balance_stocks(rng, model, supplies, demands, rng.randint(2, 3))
    return model
