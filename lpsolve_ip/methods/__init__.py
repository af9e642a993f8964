"""One file a method. The names in `__all__` are what a third-party method builds on.

Register a `Method` subclass under the entry-point group `lpsolve_ip.methods`.
"""

from ..engine.line_search import minimise
from ..engine.method import Method, Observation, Stall, Step
from ..engine.parameters import Parameter
from ..engine.primal_dual import PrimalDualMethod

__all__ = ["Method", "Observation", "Parameter", "PrimalDualMethod", "Stall", "Step", "minimise"]
