"""One solve that a batch is to make."""

from dataclasses import dataclass
from typing import Any

from .peers import PREFIX
from .record import Key, key_of

# A first solve quicker than these many seconds is run three times, or twice.
_THRICE_BELOW, _TWICE_BELOW = 1.0, 20.0
_OVERRUN = 1.2  # a solver looks at the clock only now and then


@dataclass(frozen=True, kw_only=True)
class Task:
    """`options` are fields of `Options`, with `time_limit` always among them."""

    problem: str
    sha256: str
    path: str
    solver: str
    options: dict[str, Any]
    repeat: int | None = None
    default_threads: int | None = None
    grace: float = 60.0  # seconds for starting and reading, before a process counts as hung

    @property
    def key(self) -> Key:
        return key_of(self.problem, self.sha256, self.solver, self.options)

    @property
    def is_peer(self) -> bool:
        return self.solver.startswith(PREFIX)

    def runs_after(self, first_seconds: float) -> int:
        """How many times to solve in all, given how long the first time took."""
        return self.repeat or 1 + (first_seconds < _TWICE_BELOW) + (first_seconds < _THRICE_BELOW)

    @property
    def patience(self) -> float:
        """The seconds after which the process is killed."""
        limit = self.options["time_limit"]
        longest = limit * self.repeat if self.repeat else limit + 2 * min(limit, _TWICE_BELOW)
        return _OVERRUN * longest + self.grace
