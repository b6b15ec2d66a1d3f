"""Why a model is infeasible or unbounded."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ._origin import PICKLE_VERSION, require_version

if TYPE_CHECKING:
    from ._model import Model


@dataclass(frozen=True, repr=False)
class Explanation:
    """The conflict of an infeasible model or the ray of an unbounded one, in the model's names.
    It prints in plain words."""

    status: str
    """Either "infeasible", "unbounded" or "feasible", or the limit that came first."""
    irreducible: bool
    """Whether it is proven that the rest of the conflict can hold without any one member."""
    constraints: list[str]
    functions: list[str]
    sets: list[str]
    bounds: list[tuple[str, Literal["lower", "upper"]]]
    ray: dict[str, float]
    """The step of each variable that moves as the objective improves for ever."""
    model: "Model | None"
    """The conflict as a model of its own."""
    text: str

    def __repr__(self) -> str:
        return self.text

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        require_version(state[0])
        vars(self).update(state[1])
