"""A branch-and-bound solver for mixed-integer models with nonconvex piecewise-linear functions.

    import breakline as bl

    m = bl.Model()
    a, b = m.variable("a", 0, 60), m.variable("b", 0, 50)
    cost = m.curve(a, [0, 20, 40, 60], [0, 200, 360, 460]) + m.curve(b, [0, 10, 50], [0, 160, 350])
    m.constrain(a + b == 70)
    m.minimize(cost)
    print(m.solve().value(a))

`breakline.plot` and `breakline.study` look at functions and searches. The plug-ins
`breakline.pyomo`, `.pulp`, `.linopy` and `.cvxpy` are imported by name, as is `breakline.dask`.
"""

from . import _core, plot, study
from ._array import Array
from ._errors import Error, FileError, ModelError, NoSolutionError, SettingsError
from ._explanation import Explanation
from ._expression import Expression, Variable
from ._functions import approximate
from ._handles import Row
from ._linear import Constraint
from ._milp import milp
from ._model import Model, read
from ._settings import Settings
from ._solution import Point, Progress, Solution

__version__: str = _core.VERSION

__all__ = [
    "Array",
    "Constraint",
    "Error",
    "Explanation",
    "Expression",
    "FileError",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Point",
    "Progress",
    "Row",
    "Settings",
    "SettingsError",
    "Solution",
    "Variable",
    "approximate",
    "milp",
    "plot",
    "read",
    "study",
]
