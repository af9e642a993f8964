"""The `ipsolve` command: one file a subcommand, each loaded only when it is asked for."""

import os
import sys
from collections.abc import Sequence

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    # The solver runs its own threads. OpenBLAS reads this once, when NumPy loads, and would
    # otherwise start a pool that costs time and competes with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .app import run

        return run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return INTERRUPTED
