"""Models that turn on their integers."""

import itertools
import random

from ..model import INF, Kind, Model, ones
from .curves import prices, tariff


def facilities(rng: random.Random, growth: float, sites: int, towns: int) -> Model:
    model, big = Model(), 1000 * growth
    flows = [[model.variable(cost=rng.randint(1, 9)) for _ in range(towns)] for _ in range(sites)]
    demands = [rng.randint(3, 30) for _ in range(towns)]
    for site in flows:
        is_open, style = model.integer(cost=rng.randint(20, 150)), rng.random()
        if style < 0.7:
            model.row(ones(site) | {is_open: -big}, upper=0)
        elif style < 0.85:
            model.row(ones(site), upper=0).switch = is_open
        else:
            for flow in site:
                model.row({flow: 1, is_open: -big}, upper=0)
        if rng.random() < 0.6:
            model.row(ones(site), upper=sum(demands) // sites + rng.randint(1, 30))
    for town, need in zip(zip(*flows, strict=True), demands, strict=True):
        model.row(ones(list(town)), need, rng.choice([need, INF]))
    return model


def fixed_charges(rng: random.Random, growth: float) -> Model:
    model = facilities(rng, growth, rng.randint(2, 4), rng.randint(1, 4))
    if rng.random() < 0.3:
        lot = model.variable(lower=rng.randint(5, 30), upper=1000 * growth, cost=prices(rng, False))
        model.variables[lot].semicontinuous = True
        model.rows[-1].terms[lot] = 1
    return model


def one_at_a_time(model: Model, lengths: dict[str, float], big: float) -> None:
    for a, b in itertools.combinations(lengths, 2):
        swapped = model.integer()
        model.row({b: 1, a: -1, swapped: big}, lower=lengths[a])
        model.row({a: 1, b: -1, swapped: -big}, lower=lengths[b] - big)


def jobs(rng: random.Random, growth: float) -> Model:
    model = Model()
    starts = [
        model.variable(lower=rng.randint(0, 1000) / 100, cost=rng.randint(1, 9))
        for _ in range(rng.randint(2, 4))
    ]
    one_at_a_time(model, {x: rng.randint(100, 1200) / 100 for x in starts}, 100 * growth)
    return model


def appointments(rng: random.Random, growth: float) -> Model:
    """Jobs with fines for being early or late, on a clock whose origin a copy moves."""
    model, lengths = Model(), {}
    for _ in range(rng.randint(2, 4)):
        start, due = model.variable(Kind.INSTANT, 0, rng.choice([100, INF])), rng.randint(5, 30)
        late = [(due + x, z) for x, z in tariff(rng, 100 - due)]
        model.curve(start, [(0, rng.randint(0, 60)), *late])
        lengths[start] = float(rng.randint(3, 15))
    if rng.random() < 0.5:
        one_at_a_time(model, lengths, 200)
    else:
        for a, b in itertools.pairwise(lengths):
            model.row({b: 1, a: -1}, lower=lengths[a])
    if rng.random() < 0.4:
        end = model.variable(Kind.INSTANT, cost=rng.randint(1, 3))
        for start, length in lengths.items():
            model.row({end: 1, start: -1}, lower=length)
    return model


def cheap_beside_dear(rng: random.Random, growth: float) -> Model:
    """Machines that are never worth buying, beside small parts and materials."""
    model = Model()
    dear = [model.integer(rng.choice([10, INF]), rng.randint(1, 9) * 1e3 * growth) for _ in "ab"]
    parts = [model.integer(1000, rng.randint(5, 30) / 10) for _ in range(rng.randint(1, 3))]
    stuff = [
        model.variable(upper=rng.randint(10, 99) / 7, cost=rng.randint(1, 30) / 10) for _ in "ab"
    ]
    for _ in range(rng.randint(1, 3)):
        terms = {x: rng.choice([1, 1, 2.5, 6, 17]) for x in [*parts, rng.choice(stuff)]}
        model.row(terms | {rng.choice(dear): rng.choice([0.02, 6, 50])}, lower=rng.randint(20, 300))
    model.row({dear[0]: 0.02, parts[0]: -1, stuff[0]: 8.5}, lower=-rng.randint(300, 900))
    return model
