"""What a timing was taken on, and how much memory this process has needed."""

import os
import platform
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

from .. import __version__

_KIB = 1024


@cache
def description() -> dict[str, Any]:
    """The fields of a row that describe hardware and software."""
    versions = {"ipsolve": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "highspy"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    memory = None
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return {
        "cpu": _listed("/proc/cpuinfo", "model name") or platform.processor() or platform.machine(),
        "cores": len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count(),
        "memory_bytes": memory,
        "system": f"{platform.system()} {platform.machine()}",
        "versions": versions,
    }


def peak_bytes() -> int | None:
    """The largest resident size of this process so far."""
    # On Linux getrusage starts from the parent's peak, which would hide a small solve's.
    if peak := _listed("/proc/self/status", "VmHWM"):
        return int(peak.split()[0]) * _KIB
    if sys.platform == "win32":
        return None
    import resource

    unit = 1 if sys.platform == "darwin" else _KIB
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _listed(path: str, key: str) -> str | None:
    """The value on the first `key: value` line of a file that may not exist."""
    with suppress(OSError), open(path, encoding="utf-8", errors="replace") as file:
        for line in file:
            name, _, value = line.partition(":")
            if name.strip() == key:
                return value.strip()
    return None
