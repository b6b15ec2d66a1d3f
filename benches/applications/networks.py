"""Oil and gas."""

import math
import random

from scaled.model import INF, Kind, Model, Terms, ones

from .sampling import sampled


def well_curve(rng: random.Random) -> list[tuple[float, float]]:
    """Liquid by injected gas: slow to start, then rising, and at last choked by friction."""
    most, half = rng.uniform(300, 1500), rng.uniform(15, 45)

    def liquid(gas: float) -> float:
        return most * (gas**3 / (half**3 + gas**3) - 0.002 * gas)

    return sampled(liquid, rng.uniform(5, 10), rng.uniform(80, 120), 12)


def gas_lift(rng: random.Random, wells: int, separators: int) -> Model:
    """Scarce gas lifts wells, each shut or routed to a separator that limits liquid and water."""
    model, injected = Model(), []
    liquids: list[Terms] = [{} for _ in range(separators)]
    waters: list[Terms] = [{} for _ in range(separators)]
    for _ in range(wells):
        points, water_cut, routes = well_curve(rng), round(rng.uniform(0.1, 0.7), 2), []
        for separator in rng.sample(range(separators), min(separators, 2)):
            routes.append(model.integer())
            injected.append(model.variable(cost=0.5))
            liquid = model.curve(
                injected[-1], points, water_cut - 1, Kind.QUANTITY, when=routes[-1]
            )
            liquids[separator][liquid], waters[separator][liquid] = 1, water_cut
        model.row(ones(routes), upper=1)
    model.row(ones(injected), upper=25 * wells)
    for liquid_terms, water_terms in zip(liquids, waters, strict=True):
        size = round(rng.uniform(350, 550) * wells / separators)
        model.row(liquid_terms, upper=size)
        model.row(water_terms, upper=0.35 * size)
    return model


def gas_network(rng: random.Random, nodes: int, loops: int) -> Model:
    """Buys gas at a few sources. A pipe's fall in squared pressure is its flow's signed square."""
    model = Model()
    places = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(nodes)]

    def nearest(node: int, others: list[int]) -> int:
        return min(others, key=lambda other: math.dist(places[node], places[other]))

    pipes = [(nearest(node, list(range(node))), node) for node in range(1, nodes)]
    for node in rng.sample(range(nodes), loops):
        joined = {end for pipe in pipes if node in pipe for end in pipe}
        if others := [other for other in range(nodes) if other not in joined]:
            pipes.append((node, nearest(node, others)))
    squares = [model.variable(lower=40**2, upper=70**2) for _ in range(nodes)]
    balances: list[Terms] = [{} for _ in range(nodes)]
    for a, b in pipes:
        resistance = math.dist(places[a], places[b]) * rng.uniform(0.004, 0.012)
        points = [(float(q), round(resistance * q * abs(q), 4)) for q in range(-120, 121, 15)]
        flow = model.variable(lower=-INF)
        fall = {squares[a]: 1.0, squares[b]: -1, model.curve(flow, points, 0, Kind.QUANTITY): -1}
        if rng.random() < 0.1:
            boost, compressing = model.variable(cost=0.05), model.integer(cost=30)
            model.row({boost: 1, compressing: -1500}, upper=0)
            model.row({flow: 1, compressing: -120}, lower=-120)
            fall[boost] = 1
        model.equation(fall)
        balances[a][flow], balances[b][flow] = -1, 1
    for source in rng.sample(balances, max(nodes // 10, 2)):
        source[model.variable(upper=200, cost=rng.randint(10, 30))] = 1
    for balance in balances:
        demand = rng.randint(2, 14)
        model.equation(balance | {model.variable(upper=demand, cost=100): 1}, demand)
    return model
