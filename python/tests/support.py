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
