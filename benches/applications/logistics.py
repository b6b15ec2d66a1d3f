"""Moving and making goods, with economies of scale."""

import math
import random

from scaled.model import Model, Terms, ones


def scale_economy(price: float, most: float) -> list[tuple[float, float]]:
    """Four segments, each twice as long as the one before and cheaper by the unit."""
    places = [most * share / 15 for share in (0, 1, 3, 7, 15)]
    return [(round(x, 4), round(price * most * (x / most) ** 0.7, 4)) for x in places]


def freight(rng: random.Random, cities: int, shipments: int) -> Model:
    """Shipments share lanes between near cities, and each lane has a concave cost of its load."""
    model = Model()
    places = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(cities)]
    places.sort(key=lambda place: math.atan2(place[0] - 50, place[1] - 50))
    roads = {(a, (a + 1) % cities) for a in range(cities)}
    for a, place in enumerate(places):
        by_distance = sorted((math.dist(place, other), b) for b, other in enumerate(places))
        roads |= {(a, b) for _, b in by_distance[1:4]}
    lanes = sorted(roads | {(b, a) for a, b in roads})
    carried: dict[tuple[int, int], list[str]] = {lane: [] for lane in lanes}
    amounts = [rng.randint(5, 25) for _ in range(shipments)]
    for amount in amounts:
        origin, destination = rng.sample(range(cities), 2)
        balances: list[Terms] = [{} for _ in range(cities)]
        for (a, b), flows in carried.items():
            flows.append(model.variable(upper=amount))
            balances[a][flows[-1]], balances[b][flows[-1]] = 1, -1
        for city, balance in enumerate(balances):
            model.equation(balance, amount * ((city == origin) - (city == destination)))
    for (a, b), flows in carried.items():
        load = model.variable()
        model.curve(load, scale_economy(math.dist(places[a], places[b]) / 10, sum(amounts)))
        model.equation(ones(flows) | {load: -1})
    return model


def lot_sizing(rng: random.Random, items: int, periods: int) -> Model:
    """Items with set-ups and concave costs share one machine, on which overtime is dear."""
    model = Model()
    machine: list[Terms] = [{model.variable(cost=40): -1} for _ in range(periods)]
    for _ in range(items):
        points = scale_economy(rng.uniform(2, 5), rng.randint(400, 600))
        setup_cost, setup_time = rng.randint(100, 600), rng.randint(10, 40)
        rent = rng.randint(1, 3)
        opening: Terms = {}
        for used in machine:
            made, setup = model.variable(), model.integer(cost=setup_cost)
            model.curve(made, points, when=setup)
            used |= {made: 1, setup: setup_time}
            stock = model.variable(cost=rent)
            model.equation(opening | {made: 1, stock: -1}, rng.randint(30, 150))
            opening = {stock: 1}
    for used in machine:
        model.row(used, upper=115 * items)
    return model
