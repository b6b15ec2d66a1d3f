"""Functions that a binary turns off, in the ways that people write them."""

import random

from ..model import INF, Function, Kind, Model, Set, ones
from .curves import Points, tariff

SPELLINGS = ["when", "rows", "semicontinuous", "indicator", "modes", "resting", "weights"]


def running_cost(rng: random.Random) -> Points:
    """From a least load, which may be zero, to a greatest."""
    least, base = rng.choice([0, rng.randint(3, 15), rng.randint(3, 15)]), rng.randint(0, 60)
    return [(least + x, base + z) for x, z in tariff(rng, rng.randint(10, 35), segments=3)]


def switched_curve(
    model: Model, points: Points, spelling: str, big: float, charge: float
) -> tuple[str, list[str]]:
    """A load that is zero or costs as `points` say, and the binaries that sum to its state."""
    (least, base), (most, _) = points[0], points[-1]
    load, from_zero = model.variable(), [(0.0, 0.0), *points]
    if spelling == "semicontinuous" and least > 0:
        variable = model.variables[load]
        variable.lower, variable.upper, variable.semicontinuous = least, most, True
        model.curve(load, from_zero)
        return load, []
    on = model.integer(cost=charge)
    if spelling == "when":
        model.curve(load, points, when=on)
    elif spelling == "resting":
        level = model.variable()
        model.curve(level, points)
        model.row({level: 1, on: least - most}, upper=least)
        model.equation({load: 1, level: -1, on: -least}, -least)
        model.costs[on] = charge + base
        model.constant -= base
    elif spelling == "weights":
        weights = [model.variable(Kind.PURE, upper=1, cost=z) for _, z in points]
        model.equation(ones(weights) | {on: -1}, kind=Kind.PURE)
        model.equation({w: x for w, (x, _) in zip(weights, points, strict=True)} | {load: -1})
        model.sets.append(Set(2, weights))
    elif spelling == "modes":
        high, middle = model.integer(cost=charge + 7), (least + most) // 2
        model.curve(load, from_zero)
        model.row({on: 1, high: 1}, upper=1, kind=Kind.PURE)
        model.row({load: 1, on: -least, high: -middle - 1}, lower=0)
        model.row({load: 1, on: -middle, high: -most}, upper=0)
        return load, [on, high]
    else:
        model.curve(load, from_zero)
        model.row({load: 1, on: -least}, lower=0)
        if spelling == "indicator":
            model.row({load: 1}, upper=0).switch = on
        else:
            model.row({load: 1, on: -max(big, most)}, upper=0)
    return load, [on]


def plants(rng: random.Random, growth: float) -> Model:
    """Plants that share a load and keep a reserve."""
    model, loads, capacity = Model(), [], 0.0
    reserve: dict[str, float] = {}
    for _ in range(rng.randint(2, 6)):
        points, big = running_cost(rng), rng.choice([0, 0, 1000 * growth])
        charge = rng.choice([0, -5, rng.randint(5, 50)])
        load, switches = switched_curve(model, points, rng.choice(SPELLINGS), big, charge)
        loads.append(load)
        reserve |= dict.fromkeys(switches, points[-1][0])
        capacity += points[-1][0]
    need = rng.randint(2, int(capacity))
    model.row(ones([*loads, model.variable(cost=25)]), need, rng.choice([need, need, INF]))
    if reserve and rng.random() < 0.4:
        model.row(reserve | {model.variable(cost=4): 1}, lower=need + 5)
    if len(reserve) > 1 and rng.random() < 0.4:
        model.row(ones(rng.sample(list(reserve), 2)), rng.choice([1, -INF]), 1, Kind.PURE)
    return model


def turbines(rng: random.Random, growth: float) -> Model:
    """Power from a flow and a head. Both are switched, or only the flow and the head is shared."""
    model, flows, made = Model(), [], []
    head = model.variable(lower=10, upper=30)
    for _ in range(rng.randint(1, 3)):
        flow, power = model.variable(), model.variable(lower=rng.choice([0, -INF]))
        on, least = model.integer(cost=rng.randint(0, 40)), rng.randint(3, 8)
        axis = [float(q) for q in (least, least + rng.randint(2, 9), least + rng.randint(10, 20))]
        heads, spelling = [10.0, rng.randint(12, 28), 30], rng.choice(["when", "flow", "both"])
        seen = head if spelling == "flow" else model.variable()
        if spelling != "flow":
            model.row({head: 1, seen: -1, on: 10}, lower=10)
            model.row({head: 1, seen: -1, on: 30}, upper=30)
        if spelling != "when":
            model.row({flow: 1, on: -least}, lower=0)
            model.row({flow: 1, on: -rng.choice([axis[-1], 1000 * growth])}, upper=0)
            axis.insert(0, 0)
        if spelling == "both":
            model.row({seen: 1, on: -30}, upper=0)
            heads.insert(0, 0)
        values = [q * h * rng.randint(6, 10) / 100 for q in axis for h in heads]
        when = on if spelling == "when" else None
        model.functions.append(Function([flow, seen], power, [axis, heads], values, when=when))
        flows.append(flow)
        made.append(power)
    model.equation(dict.fromkeys(flows, 0.25) | {head: 1}, rng.randint(18, 30))
    model.costs |= dict.fromkeys(flows, rng.randint(1, 5))
    need = rng.randint(5, 60)
    model.row(ones([*made, model.variable(cost=9)]), need, rng.choice([need, INF]))
    return model


def sized_pipe(rng: random.Random, model: Model, most: int, drop: dict[str, float]) -> str:
    """The flow in a pipe of one of several sizes, whose loss of head equals `drop`."""
    flow, spelling = model.variable(lower=-INF), rng.choice(["when", "rows", "big-M"])
    inner = sorted(rng.sample(range(1, most), 2))
    axis = [-most, -inner[0], *[0] * rng.randint(0, 1), *inner, most]
    length, picks, parts, losses = rng.randint(2, 9), [], [], []
    for size in range(1, rng.randint(3, 4)):
        pick = model.integer(cost=length * size * rng.randint(4, 6))
        points: Points = [(q, round(4 * length * q * abs(q) / (most * size) ** 2, 3)) for q in axis]
        picks.append(pick)
        if spelling == "big-M":
            excess = drop | {model.curve(flow, points, 0, Kind.QUANTITY): -1}
            model.row(excess | {pick: 80}, upper=80)
            model.row(excess | {pick: -80}, lower=-80)
            continue
        parts.append(model.variable(lower=-most, upper=most))
        when = pick if spelling == "when" else None
        losses.append(model.curve(parts[-1], points, 0, Kind.QUANTITY, when=when))
        if when is None:
            model.row({parts[-1]: 1, pick: -most}, upper=0)
            model.row({parts[-1]: 1, pick: most}, lower=0)
    model.equation(ones(picks), 1, Kind.PURE)
    if parts:
        model.equation(ones(parts) | {flow: -1})
        model.equation(drop | dict.fromkeys(losses, -1))
    return flow


def pipes(rng: random.Random, growth: float) -> Model:
    """A tree from a pump, in which demands force every flow; at times one pipe closes a loop."""
    model, towns = Model(), rng.randint(2, 5)
    heads = [model.variable(cost=rng.randint(1, 9))]
    heads += [model.variable(lower=rng.randint(0, 20)) for _ in range(towns)]
    demands = [0, *(rng.randint(4, 30) / rng.choice([1, 1, 1.6]) for _ in range(towns))]
    links = [(rng.randrange(town), town) for town in range(1, towns + 1)]
    if towns < 4 and rng.random() < 0.4:
        links.append((0, towns))
    balances: list[dict[str, float]] = [{} for _ in heads]
    for link in links:
        start, end = rng.sample(link, 2)
        most = int(sum(demands)) + rng.randint(1, 9)
        flow = sized_pipe(rng, model, most, {heads[start]: 1, heads[end]: -1})
        balances[start][flow], balances[end][flow] = -1, 1
    for balance, demand in zip(balances[1:], demands[1:], strict=True):
        model.equation(balance, demand)
    return model


def routes(rng: random.Random, growth: float) -> Model:
    """Wells that are shut or flow to one manifold, whose pressure rises with what it takes."""
    model, lifts = Model(), []
    heads = [model.variable(lower=10, upper=rng.choice([40, 40, 50])) for _ in range(2)]
    loads: list[list[str]] = [[] for _ in heads]
    for _ in range(rng.randint(2, 3)):
        lift, head = model.variable(cost=rng.randint(1, 3)), model.variable()
        axis, peak = [0.0, rng.randint(3, 9), rng.randint(12, 25)], rng.randint(20, 60)
        rates, has_head = [0, peak * rng.randint(2, 8) / 10, peak], rng.random() < 0.7
        if has_head:
            rate = model.variable(cost=-rng.randint(2, 6))
            values = [flow * share for flow in rates for share in (1, 0.875, 0.5)]
            model.functions.append(Function([lift, head], rate, [axis, [10, 25, 40]], values))
        else:
            points = list(zip(axis, rates, strict=True))
            rate = model.curve(lift, points, -rng.randint(2, 6), Kind.QUANTITY)
        parts = [
            (model.integer(cost=rng.randint(0, 20)), model.variable(), model.variable())
            for _ in heads
        ]
        for (on, gas, liquid), manifold, load in zip(parts, heads, loads, strict=True):
            model.row({gas: 1, on: -rng.choice([axis[-1], 1000 * growth])}, upper=0)
            model.row({gas: 1, on: -rng.choice([0, 2])}, lower=0)
            model.row({liquid: 1, on: -peak}, upper=0)
            if has_head:
                model.row({head: 1, manifold: -1, on: 40}, upper=40)
                model.row({head: 1, manifold: -1, on: -40}, lower=-40)
            load.append(liquid)
        model.row(ones([part[0] for part in parts]), rng.choice([-INF, -INF, 1]), 1, Kind.PURE)
        model.equation(ones([part[1] for part in parts]) | {lift: -1})
        model.equation(ones([part[2] for part in parts]) | {rate: -1})
        lifts.append(lift)
    for manifold, load in zip(heads, loads, strict=True):
        model.equation(dict.fromkeys(load, -rng.choice([0.25, 0.5])) | {manifold: 1}, 10)
    model.row(ones(lifts), upper=rng.randint(15, 50))
    return model
