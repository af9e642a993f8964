"""What the classical methods on the plain form share: long steps, and Newton steps to a centre."""

import math
from abc import abstractmethod

import numpy as np

from ..sparse import Floats
from .method import Stall, Step
from .parameters import Parameter
from .plain_form import Pair
from .primal import PrimalMethod, best_length

WHOLE_STEP = 0.5  # a Newton step this short needs no line search

FRACTION = Parameter(
    "fraction", 2 / 3, "The share of the way to the boundary that a step goes", low=0.01, high=0.999
)


def length_to_boundary(direction: Floats) -> float:
    """The α at which e - α·direction first has a zero."""
    fastest = float(direction.max())
    if not 0 < fastest < math.inf:
        raise Stall("the projection has lost its accuracy")
    return 1 / fastest


class CentringMethod(PrimalMethod):
    """A method that minimises one barrier function after another, each in a phase of its own."""

    @abstractmethod
    def aim(self, point: Pair) -> None:
        """Choose the barrier function afresh, with a centre whose gap is about the point's."""

    @abstractmethod
    def potential(self, point: Pair) -> float:
        """The present barrier function."""

    def start(self) -> Pair:
        point = super().start()
        self.aim(point)
        return point

    def grown(self, point: Pair) -> Pair | None:
        if (grown := super().grown(point)) is not None:
            self.aim(grown)
        return grown

    def newton_step(self, point: Pair, direction: Floats, retargeted: bool) -> Step[Pair]:
        """The step against a scaled direction. `retargeted` says that the function is new."""

        def moved(length: float) -> Pair:
            return point._replace(x=point.x * (1 - length * direction))

        whole = self.textbook and np.linalg.norm(direction) <= WHOLE_STEP
        if whole and self.potential(moved(1.0)) < self.potential(point) < math.inf:
            length = 1.0
        else:
            length = best_length(lambda length: self.potential(moved(length)), direction)
        kind = "new target" if retargeted else "centring"
        return Step(self.restored(point, moved(length)), length, kind, restart=retargeted)
