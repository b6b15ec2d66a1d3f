"""breakline as a Pyomo solver. Importing this module registers `SolverFactory("breakline")`, both
in `pyomo.environ` and in `pyomo.contrib.solver`."""

from ._solver import Breakline

__all__ = ["Breakline"]
