"""A few threads that help the calling one, and sleep between jobs."""

from collections.abc import Callable
from typing import TypeVar

Outcome = TypeVar("Outcome")


class Team:
    """The threads start when first needed, and end when the team is no longer referred to."""

    def __init__(self, size: int) -> None:
        self.size = size
        if size > 1:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(size - 1, thread_name_prefix="ipsolve")

    def run(self, lead: Callable[[], Outcome], assist: Callable[[int], object]) -> Outcome:
        """Call `lead` here, and `assist(1)`, `assist(2)`... in the other threads.

        A thread that has not woken by the time `lead` returns is excused, so `lead` must be able
        to do all the work. On a busy machine nobody then waits for a thread that has no processor.
        """
        if self.size == 1:
            return lead()
        jobs = [self._pool.submit(assist, member) for member in range(1, self.size)]
        try:
            return lead()
        finally:
            for job in jobs:
                if not job.cancel():
                    job.result()
