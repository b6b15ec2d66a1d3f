"""Suppliers with tariffs, who serve towns over routes that have no bounds."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from ..model import INF, Kind, Model, Row, Set, ones
from .curves import Points, continued, prices, tariff, with_fixed_charge

Bill = Callable[[Model, str, Points], object]


@dataclass
class Network:
    model: Model
    needs: list[Row]
    capacity: float
    close: bool


def draw_network(
    rng: random.Random, kind: Kind = Kind.QUANTITY, bill: Bill = Model.curve
) -> Network:
    model, close = Model(), rng.random() < 0.5
    demands = [rng.randint(2, 30) for _ in range(rng.randint(1, 4))]
    routes: list[list[str]] = [[] for _ in demands]
    suppliers, freight, capacity = rng.randint(2, 4), rng.random() < 0.4, 0
    for _ in range(suppliers):
        end = max(rng.randint(sum(demands) // suppliers + 1, 2 * sum(demands)), 5)
        bought, points = model.variable(kind), tariff(rng, end, close)
        if rng.random() < 0.15:
            points = with_fixed_charge(points, rng.randint(1, 20))
        bill(model, bought, points)
        fee = freight * (0.01 if close else 1)
        flows = [model.variable(kind, cost=fee * rng.randint(0, 4)) for _ in demands]
        model.equation(ones(flows) | {bought: -1})
        for town, flow in zip(routes, flows, strict=True):
            town.append(flow)
        capacity += end
    exact = rng.random() < 0.5
    pairs = zip(routes, demands, strict=True)
    needs = [model.row(ones(town), need, need if exact else INF) for town, need in pairs]
    return Network(model, needs, capacity, close)


def network(rng: random.Random, growth: float) -> Model:
    net = draw_network(rng)
    if rng.random() < 0.4:
        spot = [net.model.variable(cost=prices(rng, net.close)) for _ in range(2)]
        rng.choice(net.needs).terms |= ones(spot)
        net.model.row({spot[0]: rng.randint(1, 3), spot[1]: -1}, lower=rng.randint(-5, 1))
    return net.model


def billions(rng: random.Random, growth: float) -> Model:
    """A network with whole data has a whole optimum on any choice of pieces."""
    return draw_network(rng, Kind.PIECES).model


def penalty(rng: random.Random, growth: float) -> Model:
    net = draw_network(rng)
    for need in net.needs:
        for way in rng.choice([[1], [1, -1]]):
            need.terms[net.model.variable(cost=1000 * growth)] = way
    return net.model


def stretched(rng: random.Random, points: Points, growth: float) -> Points:
    """With a last breakpoint that stands for no limit."""
    if rng.random() < 0.3:
        return points
    return [*points, continued(points, 1000 * growth, rng.randint(1, 12))]


def far_breakpoints(rng: random.Random, growth: float) -> Model:
    def bill(model: Model, bought: str, points: Points) -> None:
        model.curve(bought, stretched(rng, points, growth))

    return draw_network(rng, bill=bill).model


def spelled_out(rng: random.Random, growth: float) -> Model:
    """Tariffs as weights in an SOS2 set or under binaries, as modelling libraries write them."""
    far, as_set = rng.random() < 0.6, rng.random() < 0.7

    def bill(model: Model, bought: str, points: Points) -> None:
        points = stretched(rng, points, growth) if far else points
        weights = [model.variable(Kind.PURE, upper=rng.choice([1, INF])) for _ in points]
        xs, zs = (dict(zip(weights, axis, strict=True)) for axis in zip(*points, strict=True))
        model.equation(ones(weights), 1, Kind.PURE)
        model.equation(xs | {bought: -1})
        if rng.random() < 0.7:
            model.equation(zs | {model.variable(Kind.MONEY, cost=1): -1}, kind=Kind.MONEY)
        else:
            model.costs |= zs
        if as_set:
            model.sets.append(Set(2, weights))
            return
        picks = [model.integer() for _ in points[1:]]
        model.equation(ones(picks), 1, Kind.PURE)
        for k, weight in enumerate(weights):
            near = dict.fromkeys(picks[max(k - 1, 0) : k + 1], -1.0)
            model.row({weight: 1} | near, upper=0, kind=Kind.PURE)

    net = draw_network(rng, bill=bill)
    if rng.random() < 0.3:
        net.model.sets.append(Set(1, list(rng.choice(net.needs).terms)))
    return net.model


def barely_infeasible(rng: random.Random, growth: float) -> Model:
    """The demand is a little above all capacity, or meets it exactly."""
    net = draw_network(rng)
    first = net.needs[0]
    first.lower += net.capacity - sum(need.lower for need in net.needs) + rng.choice([0, 0.25, 1])
    first.upper = max(first.upper, first.lower)
    return net.model


def barely_unbounded(rng: random.Random, growth: float) -> Model:
    """Buying without limit and selling on gains a little, nothing, or loses a little."""
    net = draw_network(rng)
    model, price = net.model, prices(rng, net.close)
    margin = rng.choice([0.5, 0.01, 0.01, 0, -0.01])
    sold = model.variable(cost=-round(price + margin, 6))
    if margin and rng.random() < 0.4:
        bought = model.variable()
        model.curve(bought, tariff(rng, 20, net.close), slope_after=price)
    else:
        bought = model.variable(cost=price)
    rng.choice(net.needs).terms |= {bought: 1, sold: -1}
    model.row({bought: 2, sold: 1}, lower=rng.randint(0, 9))
    return model
