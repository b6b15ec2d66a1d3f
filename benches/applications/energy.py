"""Units that are switched on and off, hour by hour."""

import math
import random

from scaled.model import Kind, Model, Terms, ones

from .sampling import sampled


def daily(hour: int, peak: int) -> float:
    return math.cos(2 * math.pi * (hour - peak) / 24)


def fuel_curve(rng: random.Random, size: float, efficiency: float) -> list[tuple[float, float]]:
    """Fuel by output, for a unit that is most efficient near full load."""
    loss, best = rng.uniform(0.3, 0.6), rng.uniform(0.8, 0.95)

    def fuel(output: float) -> float:
        return output / (efficiency * (1 - loss * (output / size - best) ** 2))

    return sampled(fuel, size * rng.uniform(0.3, 0.45), size, 4)


def heat_plant(rng: random.Random, units: int, hours: int) -> Model:
    """Boilers, and engines that also sell power, fill a leaky store that ends as it began."""
    model = Model()
    prices = [55 + 25 * daily(hour, 17) + rng.gauss(0, 8) for hour in range(hours)]
    supplies: list[Terms] = [{model.variable(cost=150): 1} for _ in range(hours)]
    capacity = 0.0
    for unit in range(units):
        size, is_engine = rng.uniform(4, 10), unit % 2 == 0
        points = fuel_curve(rng, size, 0.48 if is_engine else 0.92)
        start_cost = round(size * (12 if is_engine else 3), 2)
        running = [model.integer() for _ in range(hours)]
        for hour, on in enumerate(running):
            heat = model.variable(cost=-round(0.8 * prices[hour], 2) * is_engine)
            model.curve(heat, points, 35, when=on)
            start = model.variable(Kind.PURE, cost=start_cost)
            model.row({on: 1, running[hour - 1]: -1, start: -1}, upper=0)
            supplies[hour][heat] = 1
        capacity += size
    levels = [model.variable(upper=round(0.8 * capacity, 2)) for _ in range(hours)]
    for hour, supply in enumerate(supplies):
        season = 0.42 + 0.22 * math.cos(2 * math.pi * hour / 8760)
        demand = capacity * season * (1 + 0.3 * daily(hour, 8) + rng.uniform(-0.1, 0.1))
        model.equation(supply | {levels[hour - 1]: 0.99, levels[hour]: -1}, round(demand, 3))
    return model


def valve_costs(rng: random.Random, size: float) -> list[tuple[float, float]]:
    """A quadratic cost with the ripple of three steam valves."""
    least, price = size * rng.uniform(0.25, 0.4), rng.uniform(15, 40)

    def cost(power: float) -> float:
        ripple = abs(math.sin(3 * math.pi * (power - least) / (size - least)))
        return price * (0.1 * size + 0.8 * power + 0.1 * power**2 / size + 0.02 * size * ripple)

    return sampled(cost, least, size, 6)


def commitment(rng: random.Random, units: int, hours: int) -> Model:
    """Thermal units with ramps, start costs and least times up and down meet load and reserve."""
    model, capacity = Model(), 0
    supplies: list[Terms] = [{model.variable(cost=1000): 1} for _ in range(hours)]
    available: list[Terms] = [{} for _ in range(hours)]
    for _ in range(units):
        size = rng.randint(50, 400)
        points, stay, ramp = valve_costs(rng, size), 1 + size // 80, size // 2
        running = [model.integer() for _ in range(hours)]
        starts = [model.integer(cost=20 * size) for _ in range(hours)]
        stops = [model.integer() for _ in range(hours)]
        powers = [model.variable() for _ in range(hours)]
        for hour, (on, power) in enumerate(zip(running, powers, strict=True)):
            model.curve(power, points, when=on)
            supplies[hour][power], available[hour][on] = 1, size
            if hour == 0:
                continue
            before, recent = running[hour - 1], slice(max(hour - stay + 1, 1), hour + 1)
            model.equation({on: 1, before: -1, starts[hour]: -1, stops[hour]: 1})
            model.row(ones(starts[recent]) | {on: -1}, upper=0)
            model.row(ones(stops[recent]) | {on: 1}, upper=1)
            model.row({power: 1, powers[hour - 1]: -1, on: -ramp}, upper=0)
            model.row({power: -1, powers[hour - 1]: 1, before: -ramp}, upper=0)
        capacity += size
    for hour in range(hours):
        load = round(capacity * (0.6 + 0.22 * daily(hour, 15) + rng.uniform(-0.03, 0.03)), 1)
        model.equation(supplies[hour], load)
        model.row(available[hour], lower=1.1 * load)
    return model
