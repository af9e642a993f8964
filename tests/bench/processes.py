"""Watch the processes that a test has started."""

import time

import psutil

PATIENCE = 90  # seconds; only a failing test waits this long


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def visitor(mischief, name):
    """The pid, parent's pid and model path of the worker that opens the model `name`."""
    seen = mischief / f"{name}.seen"
    wait_until(seen.exists)
    pid, parent, path = seen.read_text().split(" ", 2)
    return int(pid), int(parent), path


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
