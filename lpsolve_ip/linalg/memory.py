"""How much memory this process may still take, so that too large a factor is refused in words."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def available_bytes(root: Path = Path("/")) -> float:
    """The least of free memory and the control groups' limits; infinite where neither is known."""
    return min([_free_bytes(root), *_group_limits(root)])


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="ascii", errors="replace")
    except OSError:
        return ""


def _free_bytes(root: Path) -> float:
    if found := re.search(r"^MemAvailable:\s*(\d+) kB", _text(root / "proc/meminfo"), re.MULTILINE):
        return 1024 * int(found[1])
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf


def _group_limits(root: Path) -> Iterator[int]:
    """The limits of our control group and of those above it, in either version of the interface."""
    membership = _text(root / "proc/self/cgroup")
    for controllers, group in re.findall(r"^\d+:([^:]*):/(.*)$", membership, re.MULTILINE):
        if not controllers:
            mount, name = root / "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = root / "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        for folder in (PurePosixPath(group), *PurePosixPath(group).parents):
            if (limit := _text(mount / folder / name).strip()).isdigit():
                yield int(limit)
