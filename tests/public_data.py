"""The public problem sets, which are not in the repository.

LPSOLVE_IP_DATA names a folder that holds reference.tsv and SET/NAME.mps.gz. With
LPSOLVE_IP_NO_SKIP=1, as in CI, a missing folder or tool fails a test instead of skipping it.
"""

import csv
import os
from pathlib import Path

import pytest


def unavailable(reason):
    (pytest.fail if os.environ.get("LPSOLVE_IP_NO_SKIP") == "1" else pytest.skip)(reason)


def folder():
    path = Path(os.environ.get("LPSOLVE_IP_DATA", ""))
    if "LPSOLVE_IP_DATA" not in os.environ or not (path / "reference.tsv").is_file():
        unavailable("set LPSOLVE_IP_DATA to a folder of Netlib problems to run this test")
    return path


def path_of(name, problem_set="netlib"):
    return folder() / problem_set / f"{name}.mps.gz"


def reference(problem_set="netlib"):
    """The rows of reference.tsv for one set, by problem name."""
    with open(folder() / "reference.tsv", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {row["name"]: row for row in rows if row["set"] == problem_set}
