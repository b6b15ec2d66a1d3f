"""Generators of models from the field, with drawn data. Every model minimises."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from scaled.model import Model

from . import energy, logistics, networks


@dataclass
class Family:
    draw: Callable[[random.Random, int, int], Model]
    title: str
    """With a place for each of the two sizes."""


FAMILIES = {
    "heat": Family(energy.heat_plant, "Heat plant with a store, {} units, {:,} hours"),
    "commitment": Family(energy.commitment, "Unit commitment, {} units, {:,} hours"),
    "gaslift": Family(networks.gas_lift, "Gas lift, {} wells, {} separators"),
    "gas": Family(networks.gas_network, "Gas network, {} nodes, {} loops"),
    "freight": Family(logistics.freight, "Concave freight, {} cities, {} shipments"),
    "lots": Family(logistics.lot_sizing, "Lot sizing, {} items, {} periods"),
}
