"""Concave costs of sums."""

import random

from ..model import INF, Kind, Model, Terms, ones
from .curves import concave, with_fixed_charge


def charge_for_sum(rng: random.Random, model: Model, terms: Terms) -> None:
    """A concave cost of `terms` and of a base load, on a domain that may be too short for all."""
    base, whole = rng.choice([0, 0, rng.randint(1, 9)]), sum(a for a in terms.values() if a > 0)
    total = model.variable()
    points = concave(rng, base + max(int(whole * rng.choice([0.7, 1, 1, 1.5])), 5))
    if rng.random() < 0.3:
        points = with_fixed_charge(points, rng.randint(5, 40))
    model.curve(total, points)
    model.row(terms | {total: -1}, rng.choice([-base, -base, -INF]), -base)


def depots(rng: random.Random, sites: int, towns: int) -> Model:
    """Towns pick a depot, wholly or in shares, and each depot pays for its throughput."""
    model, whole = Model(), rng.choice([1, 1, 0.5, 0])
    freight_rate = rng.choice([0, 1, 1, 3])
    loads: list[Terms] = [{} for _ in range(sites)]
    for _ in range(towns):
        demand, is_whole = rng.randint(2, 20), rng.random() < whole
        picks = [model.variable(Kind.PURE, upper=1, cost=12 * demand)]
        for load in rng.sample(loads, min(sites, 3)):
            picks.append(
                model.variable(Kind.PURE, upper=1, cost=rng.randint(0, freight_rate * demand))
            )
            model.variables[picks[-1]].integer = is_whole
            load[picks[-1]] = demand
        model.equation(ones(picks), 1, Kind.PURE)
    for load in loads:
        if rng.random() < 0.2:
            load[model.integer(rng.randint(1, 2), rng.randint(5, 30))] = -rng.randint(2, 9)
        charge_for_sum(rng, model, load)
    return model


def freight(rng: random.Random, cities: int, shipments: int) -> Model:
    """Shipments on a ring with chords, where each lane pays for all that it carries."""
    model = Model()
    lanes = {(a, (a + step) % cities) for a in range(cities) for step in (1, rng.randint(1, 2))}
    carried: dict[tuple[int, int], list[str]] = {lane: [] for lane in sorted(lanes)}
    amounts = [rng.randint(5, 20) for _ in range(shipments)]
    for amount in amounts:
        origin, destination = rng.sample(range(cities), 2)
        balances: list[Terms] = [{} for _ in range(cities)]
        for (a, b), flows in carried.items():
            flows.append(model.variable(upper=rng.choice([amount, amount, INF])))
            balances[a][flows[-1]], balances[b][flows[-1]] = 1, -1
        for city, balance in enumerate(balances):
            model.equation(balance, amount * ((city == origin) - (city == destination)))
    for flows in carried.values():
        total = model.variable()
        model.curve(total, concave(rng, sum(amounts)))
        model.equation(ones(flows) | {total: -1})
    return model


def small(rng: random.Random, growth: float) -> Model:
    if rng.random() < 0.3:
        return freight(rng, rng.randint(3, 4), rng.randint(2, 3))
    return depots(rng, rng.randint(2, 4), rng.randint(3, 7))


def medium(rng: random.Random, growth: float) -> Model:
    if rng.random() < 0.4:
        return freight(rng, rng.randint(6, 8), rng.randint(4, 6))
    return depots(rng, rng.randint(6, 9), rng.randint(15, 24))
