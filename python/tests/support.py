"""Models that several files use."""

from pathlib import Path

import numpy as np

import breakline as bl

ROOT = Path(__file__).parents[2]


def market_split():
    """Cornuéjols and Dawande's family: solutions come at once, and a proof takes days."""
    weights = np.random.default_rng(1).integers(0, 100, (7, 60))
    return weights, weights.sum(axis=1) // 2


def endless():
    weights, targets = market_split()
    m = bl.Model()
    x, miss = m.binaries("x", 60), m.variables("miss", (2, 7))
    m.constrain(weights @ x + miss[0] - miss[1] == targets)
    m.minimize(miss.sum())
    return m, x


def purchase():
    """The optimum is 200 for 20 of a, and 350 for 50 of b."""
    m = bl.Model()
    a, b = m.variable("a", 0, 60), m.variable("b", 0, 50)
    cost = m.curve(a, [0, 20, 40, 60], [0, 200, 360, 460], name="cost")
    need = m.constrain(a + b == 70, name="need")
    m.minimize(cost + m.curve(b, [0, 10, 50], [0, 160, 350]))
    return m, a, cost, need


def with_a_tree(seed, size=1):
    """Equations on binaries, on curves with jumps and switches, or on surfaces and a set."""
    rng, m = np.random.default_rng(seed), bl.Model()
    if seed % 3 == 0:
        x = m.binaries("x", 12 * size)
        miss = m.variables("miss", (2, 2 * size))
        weights = rng.integers(1, 60, (2 * size, x.size))
        m.constrain(weights @ x + miss[0] - miss[1] == weights.sum(axis=1) // 2)
        cost = 9 * miss.sum() + rng.integers(0, 9, x.size) @ x
    else:
        x, axis = m.variables("x", 8 * size, 0, 8), np.arange(0, 9, 2)
        weights = rng.uniform(0.5, 2, (3 * size, x.size))
        m.constrain(weights @ x == weights @ np.resize([0, 3, 5, 7], x.size))
    if seed % 3 == 1:
        points, on = np.array([1, 3, 3, 5, 8]), m.binaries("on", x.size)
        cost = m.curve(x, points, 9 * points**0.5 + rng.uniform(0, 6, (x.size, 5)), when=on).sum()
    elif seed % 3 == 2:
        heights = 9 * np.add.outer(axis, axis) ** 0.5 + rng.uniform(0, 9, (x.size // 2, 5, 5))
        cost = m.surface(x[::2], x[1::2], axis, axis, heights).sum()
        m.sos2(x[:3])
    m.maximize(-cost) if seed % 2 else m.minimize(cost)
    return m
