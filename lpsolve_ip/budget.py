"""The time that a solve may still use, and whether the user has asked it to stop."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .problem import Status


class Budget:
    """Long stages call `spent` every few hundredths of a second, and stop when it says so."""

    def __init__(self, seconds: float | None = None) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if seconds is None else seconds
        self._interrupted = False

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return self._limit - self.elapsed

    def spent(self) -> Status | None:
        """The reason to stop now, if there is one."""
        if self._interrupted:
            return Status.INTERRUPTED
        return Status.TIME_LIMIT if self.remaining <= 0 else None

    def interrupt(self) -> None:
        self._interrupted = True

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop. The second one raises as usual."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def request_stop(*_: object) -> None:
            self.interrupt()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
