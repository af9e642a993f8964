"""The running log on standard error: a line for each stage, and a table of the iterations."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..result import TraceRecord
from .console import note, warn

_SHOW_ALL_UNTIL = 100
_LONGEST_SILENCE = 5.0  # seconds
# The title, width and style of each field. Together they fit in 80 columns.
_COLUMNS = {
    "iteration": ("iter", 5, "d"),
    "primal_objective": ("primal obj", 14, "z.7e"),
    "dual_objective": ("dual obj", 14, "z.7e"),
    "gap": ("gap", 8, ".1e"),
    "primal_residual": ("p.res", 7, "z.1e"),
    "dual_residual": ("d.res", 7, "z.1e"),
    "potential": ("potential", 10, "z.2f"),
    "seconds": ("seconds", 7, ".2f"),
}


class Log(logging.Handler):
    """Prints the package's log records and the iterates, in the order in which they happen.

    Past the first hundred, an iterate is shown if its number is round, or it is the first or the
    last of its phase, or the log has been silent for a while.
    """

    def __init__(self) -> None:
        super().__init__()
        self._shown: TraceRecord | None = None
        self._held: TraceRecord | None = None
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        self.flush()
        text = self.format(record)
        if record.levelno < logging.WARNING:
            note(*(text.split("\n") if record.exc_info else [text]))
        elif text not in self._warned:
            self._warned.add(text)
            warn(text)

    def flush(self) -> None:
        if self._held is not None:
            self._show(self._held)

    def iterate(self, record: TraceRecord) -> None:
        if self.level > logging.INFO:
            return
        shown = self._shown
        if shown is None:
            note(" ".join(title.rjust(width) for title, width, _ in _COLUMNS.values()))
        elif record.phase != shown.phase:
            self.flush()
        elif self.level > logging.DEBUG and not _is_due(record, shown):
            self._held = record
            return
        self._show(record)

    def _show(self, record: TraceRecord) -> None:
        self._shown, self._held = record, None
        cells = [_cell(record, field) for field in _COLUMNS]
        note(" ".join(cells) + (f"  {record.kind}" if self.level <= logging.DEBUG else ""))


@contextmanager
def logging_to_terminal(level: int) -> Iterator[Log]:
    package, log = logging.getLogger("lpsolve_ip"), Log()
    previous = package.level
    log.setLevel(level)
    package.setLevel(level)
    package.addHandler(log)
    try:
        yield log
    except (InputError, BrokenPipeError):
        raise
    except Exception:
        package.debug("the fault arose here:", exc_info=True)
        raise
    finally:
        log.flush()
        package.removeHandler(log)
        package.setLevel(previous)


def _is_due(record: TraceRecord, shown: TraceRecord) -> bool:
    stride = 10 ** (len(str(record.iteration)) - 1)
    return (
        record.iteration < _SHOW_ALL_UNTIL
        or record.iteration % stride == 0
        or record.seconds - shown.seconds >= _LONGEST_SILENCE
    )


def _cell(record: TraceRecord, field: str) -> str:
    value, (_, width, style) = getattr(record, field), _COLUMNS[field]
    return ("-" if value is None else format(value, style)).rjust(width)
