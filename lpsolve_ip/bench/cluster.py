"""Spread a batch over a Dask cluster.

Each task carries its model file, so workers need no shared disk, and the scheduler can give
it to another worker if the first one dies. Only this process writes rows, one for each future,
so a task that ran twice still makes one row.
"""

import tempfile
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, import_extra
from . import local
from .record import Row
from .task import Task

CONNECT_SECONDS = 10
_TASKS_A_THREAD = 2  # in flight: one runs while the next travels
_POLL_SECONDS = 1


def run_all(tasks: Sequence[Task], address: str, jobs: int | None) -> Generator[Row, None, None]:
    """Yield rows as they are finished, with at most `jobs` tasks on the cluster at a time."""
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        message = f'no Dask scheduler answers at "{address}": give one as tcp://HOST:PORT'
        raise InputError(message) from error
    try:
        with client:
            yield from _rows(distributed, client, deque(tasks), jobs)
    except (OSError, CancelledError) as error:
        message = f'lost the scheduler at "{address}": with -o, the same command resumes the run'
        raise InputError(message) from error


def _rows(
    distributed: ModuleType, client: Any, waiting: deque[Task], jobs: int | None
) -> Generator[Row, None, None]:
    running: dict[Any, Task] = {}
    while waiting or running:
        if client.status != "running":
            raise ConnectionError(client.status)
        room = jobs or _TASKS_A_THREAD * max(sum(client.nthreads().values()), 1)
        while waiting and len(running) < room:
            task = waiting.popleft()
            running[_submit(client, task)] = task
        try:
            done = distributed.wait(list(running), _POLL_SECONDS, "FIRST_COMPLETED").done
        except TimeoutError:
            continue  # workers may have joined meanwhile
        for future in done:
            yield _row(distributed, future, running.pop(future))


def _submit(client: Any, task: Task) -> Any:
    try:
        model = Path(task.path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read this model: {error.strerror}", task.path) from error
    with warnings.catch_warnings():
        # Dask suggests scattering large data, but scattered data dies with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(run_carried, task, model, pure=False)


def _row(distributed: ModuleType, future: Any, task: Task) -> Row:
    try:
        return future.result()
    except distributed.KilledWorker:
        return local.row_for(task, {"status": "crashed", "message": "every worker given it died"})
    except (OSError, CancelledError):
        if future.status != "error":
            raise
    except Exception:
        pass
    raise InputError(
        f"the cluster could not run {task.problem} ({future.exception()!r}): check that this "
        "version of ipsolve is installed on the scheduler and on every worker"
    )


def run_carried(task: Task, model: bytes) -> Row:
    """What a Dask worker runs."""
    with tempfile.TemporaryDirectory(prefix="ipsolve-") as folder:
        path = Path(folder, Path(task.path).name)
        path.write_bytes(model)
        return local.run(replace(task, path=str(path)))
