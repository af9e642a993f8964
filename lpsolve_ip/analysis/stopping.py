"""Leaving a deep computation when the budget is spent."""

from ..budget import Budget
from ..problem import Status


class StoppedError(Exception):
    """The time ran out, or the user pressed Ctrl-C. The message says which."""


def checkpoint(budget: Budget) -> None:
    """Raise `StoppedError` if the budget is spent."""
    if status := budget.spent():
        interrupted = status == Status.INTERRUPTED
        raise StoppedError("interrupted" if interrupted else "the time limit was reached")
