"""The kinds of model.

A family draws a well-scaled twin when its `growth` is 1. A larger growth multiplies its penalties,
walls, far breakpoints and big-Ms, which never makes the optimum better.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass

from ..model import Model
from . import horizons, logic, medium, plants, sums, supply, switches


@dataclass
class Family:
    draw: Callable[[random.Random, float], Model]
    largest: float = 0.0
    """How large the numbers that grow may become; 0 if none does."""
    medium: bool = False
    by_default: bool = True
    """False for one that is so slow that it is drawn only on request."""


FAMILIES = {
    "network": Family(supply.network),
    "billions": Family(supply.billions),
    "penalty": Family(supply.penalty, 1e14),
    "far": Family(supply.far_breakpoints, 1e12),
    "sos": Family(supply.spelled_out, 1e12),
    "infeasible": Family(supply.barely_infeasible),
    "unbounded": Family(supply.barely_unbounded),
    "walls": Family(plants.walls, 1e12),
    "rays": Family(plants.steep_rays, 1e10),
    "outputs": Family(plants.rows_on_outputs),
    "zero": Family(plants.zero_optimum),
    "grids": Family(plants.grids),
    "periods": Family(plants.periods, 1e14),
    "lp": Family(plants.linear, 1e14),
    "bigm": Family(logic.fixed_charges, 1e12),
    "jobs": Family(logic.jobs, 1e12),
    "times": Family(logic.appointments),
    "integers": Family(logic.cheap_beside_dear, 1e12),
    "switched": Family(switches.plants, 1e12),
    "turbines": Family(switches.turbines, 1e12),
    "pipes": Family(switches.pipes),
    "routes": Family(switches.routes, 1e12),
    "sums": Family(sums.small),
    "stocks": Family(horizons.short, 1e12),
    "depots": Family(sums.medium, medium=True),
    "horizons": Family(horizons.long, 1e12, medium=True),
    "season": Family(horizons.season, medium=True, by_default=False),
    "layers": Family(medium.layers, medium=True, by_default=False),
    "medium": Family(medium.any_kind, 1e12, medium=True),
}
