"""Three plants with nonconvex costs that share one demand, and their optimum by enumeration."""

import itertools
import re

OUTPUTS = [[0, 2, 3, 7, 10], [0, 1, 4, 6, 9], [0, 3, 5, 6, 8]]
COSTS = [[0, 9, 10, 23, 25], [1, 6, 8, 19, 21], [2, 3, 14, 15, 26]]
DEMAND = 14.5
PLANTS = range(len(OUTPUTS))


def cost(plant, output):
    points = list(zip(OUTPUTS[plant], COSTS[plant], strict=True))
    for (x0, z0), (x1, z1) in itertools.pairwise(points):
        if x0 - 1e-6 <= output <= x1 + 1e-6:
            return z0 + (z1 - z0) * (output - x0) / (x1 - x0)
    return None


def optimum(best):
    """With one linking row, some optimum has at most one plant between breakpoints."""
    totals = []
    for free in PLANTS:
        others = [plant for plant in PLANTS if plant != free]
        for outputs in itertools.product(*(OUTPUTS[plant] for plant in others)):
            rest = cost(free, DEMAND - sum(outputs))
            if rest is not None:
                totals.append(rest + sum(map(cost, others, outputs)))
    return best(totals)


def functions_found(log):
    return int(re.search(r"Native functions: +(\d+)", log.read_text()).group(1))
