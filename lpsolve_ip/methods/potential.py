"""Primal-dual potential reduction with predictor-corrector directions (Anstreicher §5, §6.4).

The potential is φ = (n + ρ) ln xᵀs - Σ ln xs, with ρ = n by default. Mehrotra's and Gondzio's
formulas only propose directions: φ chooses among them and sets the step's length. A step that
would lower φ by less than the projected gradient is sure to, gives way to that gradient.
"""

from typing import NamedTuple

from ..engine.line_search import minimise
from ..engine.method import Setting, Stall, Step
from ..engine.parameters import Parameter
from ..engine.primal_dual import PrimalDualMethod
from ..engine.starts import least_squares_start
from ..sparse import Floats

LEAST_FALL = 0.16
APPROACHES = (0.9995, 0.99, 0.9, 0.7, 0.4)  # shares of the way to the boundary
CENTRAL_LOW, CENTRAL_HIGH = 0.1, 10.0
LEAST_PRODUCT = 1e-4
SEPARATE = True
LS = False
HOM = True
SIZE = 8.0
CORR = 2
AIM = 0.3
ETA = 1.0
POW = 3
DAMP = 0.0
WEIGHTS = (1.0, 0.5)
ENOUGH = 0.9
MGAIN = 0.0
SMIN=0.0
SMAX=0.9
TSC=0


class Move(NamedTuple):
    """Steps along a direction, and the potential that they lead to."""

    potential: float
    primal: float
    dual: float
    direction: Floats


class Potential(PrimalDualMethod):
    name = "potential"
    summary = "Primal-dual potential reduction with predictor-corrector directions"
    family = "potential reduction"
    source = "Anstreicher 1996, §5 and §6.4"
    reach = "The default, and the one for real work: millions of nonzeros"
    warm_starts = True
    parameters = (
        Parameter("rho", 1.0, "The gap's extra weight in the potential, over n", low=1e-3, high=1e3),
        Parameter("correctors", None, "Most centring correctors; by cost if unset", int, 0, 20),
    )

    rho: float

    def __init__(self, setting: Setting) -> None:
        self.homogeneous = HOM
        super().__init__(setting)
        self.rho = max(self.params["rho"] * self.n, self.n**0.5)
        self._placed = setting.hint is not None or not LS
        self._correctors = self.params["correctors"]
        if self._correctors is None:
            self._correctors = CORR

    def start(self):
        from ..engine.starts import centred_start
        return centred_start(self.embedding, SIZE) if self.setting.hint is None else super().start()

    @property
    def patience(self) -> int:
        return 5

    def step(self, point: Floats) -> Step[Floats]:
        embedding = self.embedding
        if not self._placed:
            self._placed = True
            return Step(least_squares_start(embedding), None, "least squares", restart=True)
        now = embedding.survey(point)
        self._now = now
        embedding.factorize(point)

        affine = embedding.newton(centring=0)
        primal, dual = (min(limit, 1.0) for limit in embedding.step_limits(point, affine))
        if not SEPARATE:
            primal = dual = min(primal, dual)
        centring = min(max(embedding.survey(point, affine, primal, dual).gap / now.gap, 0) ** POW + SMIN, SMAX)
        target = centring * now.mu
        change = target - embedding.products(point) - min(1, (primal * dual) ** DAMP) * embedding.products(affine)
        move, kind = self._search(point, embedding.direction(1 - ETA * centring, change)), "predictor"
        for _ in range(self._correctors):
            if min(move.primal, move.dual) > ENOUGH:
                break
            corrected = self._corrected(point, move, max(target, TSC * now.mu * (1 - min(move.primal, move.dual))))
            if corrected.potential >= move.potential:
                break
            move, kind = corrected, "corrector"

        required = now.potential(self.rho) - LEAST_FALL
        if not move.potential <= required:
            move, kind = self._gradient(point), "gradient"
        if not move.potential <= required:
            raise Stall("no step lowers the potential")
        moved = embedding.advance(point, move.direction, move.primal, move.dual)
        return Step(moved, min(move.primal, move.dual), kind)

    def _corrected(self, point: Floats, move: Move, target: float) -> Move:
        """Gondzio's corrector: centre the products that would block a longer step."""
        primal, dual = min(move.primal + AIM, 1.0), min(move.dual + AIM, 1.0)
        low, high = CENTRAL_LOW * target, CENTRAL_HIGH * target
        change = self.embedding.centring_change(point, move.direction, primal, dual, low, high)
        direction = self.embedding.direction(0.0, change)
        best = move
        for w in WEIGHTS:
            found = self._search(point, move.direction + w * direction)
            if found.potential < best.potential:
                best = found
            elif best is not move: break
        return best

    def _search(self, point: Floats, direction: Floats) -> Move:
        """Back away from the boundary for as long as that lowers the potential."""
        limits = self.embedding.step_limits(point, direction)
        if not SEPARATE:
            limits = (min(limits),) * 2
        best = Move(float("inf"), 0.0, 0.0, direction)
        for approach in APPROACHES:
            primal, dual = min(approach * limits[0], 1.0), min(approach * limits[1], 1.0)
            products = self.embedding.survey(point, direction, primal, dual)
            if products.least < min(LEAST_PRODUCT, 0.5*self._now.least/self._now.mu) * products.mu:
                continue
            potential = products.potential(self.rho)
            if potential >= best.potential:
                break
            best = Move(potential, primal, dual, direction)
        return best

    def _gradient(self, point: Floats) -> Move:
        """The projected gradient of φ, which is Newton's direction for n / (n + ρ) of μ."""
        embedding = self.embedding
        direction = embedding.newton(centring=self.n / (self.n + self.rho))
        length, potential = minimise(
            lambda length: embedding.survey(point, direction, length, length).potential(self.rho),
            min(*embedding.step_limits(point, direction), 2.0),
        )
        return Move(potential, length, length, direction)
