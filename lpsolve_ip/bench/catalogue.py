"""The public problems: their sizes, reference answers, checksums and origins.

A problem is known by the SHA-256 of its unpacked text, never by its name alone: two sets hold
a `greenbea`, and a user's `afiro.mps` may have been edited.
"""

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import InputError

TABLE = Path(__file__).with_name("reference.tsv")
SETS = ("netlib", "small", "tiny", "infeasible", "large")
FOLDER_VARIABLE = "LPSOLVE_IP_DATA"

_NETLIB_SUBSETS = {"small": (500, 2000), "tiny": (100, 400)}  # most rows, most columns


@dataclass(frozen=True)
class Entry:
    name: str
    collection: str
    status: str
    objective: float | None
    rows: int
    columns: int
    nonzeros: int
    sha256: str
    origin: str

    @property
    def file(self) -> str:
        """Where the problem lies within a data folder."""
        return f"{self.collection}/{self.name}.mps.gz"

    def is_in(self, problem_set: str) -> bool:
        if problem_set not in _NETLIB_SUBSETS:
            return self.collection == problem_set
        rows, columns = _NETLIB_SUBSETS[problem_set]
        return self.collection == "netlib" and self.rows <= rows and self.columns <= columns


@cache
def entries() -> tuple[Entry, ...]:
    with open(TABLE, encoding="utf-8", newline="") as file:
        return tuple(_entry(row) for row in csv.DictReader(file, delimiter="\t"))


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        collection=row["set"],
        status=row["status"],
        objective=float(row["objective"]) if row["objective"] else None,
        rows=int(row["rows"]),
        columns=int(row["columns"]),
        nonzeros=int(row["nonzeros"]),
        sha256=row["sha256_of_plain_text"],
        origin=row["origin"],
    )


def with_checksum(sha256: str) -> Entry | None:
    return next((entry for entry in entries() if entry.sha256 == sha256), None)


def named(name: str) -> list[Entry]:
    """A whole set, or one problem as NAME or SET/NAME. Netlib comes first where names clash."""
    if name in SETS or name == "all":
        return [entry for entry in entries() if name == "all" or entry.is_in(name)]
    return [e for e in entries() if name in (e.name, f"{e.collection}/{e.name}")][:1]


def select(names: Sequence[str]) -> list[Entry]:
    """The problems that `names` stand for, each once."""
    for name in names:
        if not named(name):
            raise InputError(
                f'no set or problem is named "{name}": the sets are {", ".join(SETS)} and all, '
                'and "ipsolve netlib list all" names the problems'
            )
    return list(dict.fromkeys(entry for name in names for entry in named(name)))


def default_folder() -> Path:
    """$LPSOLVE_IP_DATA, or the netlib_data folder of a checkout, or the user's cache."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    if Path("netlib_data").is_dir():
        return Path("netlib_data")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ipsolve"
