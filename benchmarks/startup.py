"""Time `ipsolve MODEL` as a whole process, against `python -c "import numpy"`.

    python benchmarks/startup.py netlib_data/netlib/afiro.mps.gz

The commands take turns, so that a drift in the machine's speed falls on all alike. `ipsolve`
keeps NumPy's BLAS from starting its threads, so NumPy is timed both with and without them.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "diet.mps"


def seconds_for(command: list[str], environment: dict[str, str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", nargs="?", default=str(EXAMPLE))
    parser.add_argument("--runs", type=int, default=30)
    arguments = parser.parse_args()

    beside_python = shutil.which("ipsolve", path=Path(sys.executable).parent)
    ipsolve = beside_python or shutil.which("ipsolve") or sys.exit("install ipsolve first")
    numpy = [sys.executable, "-c", "import numpy"]
    # An installed program has its bytecode cached; the first round, which is dropped, sees to it.
    unwanted = ("OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")
    usual = {name: value for name, value in os.environ.items() if name not in unwanted}
    commands = {
        f"ipsolve {Path(arguments.model).name}": ([ipsolve, arguments.model], usual),
        "import numpy": (numpy, usual),
        "import numpy, one BLAS thread": (numpy, usual | {"OPENBLAS_NUM_THREADS": "1"}),
    }
    rounds = [[seconds_for(*run) for run in commands.values()] for _ in range(arguments.runs + 1)]
    times = list(zip(*rounds[1:], strict=True))
    ours = statistics.median(times[0])
    print(f"{'':32}{'median ms':>10}{'least ms':>10}{'ours over it':>14}")
    for label, own in zip(commands, times, strict=True):
        median = statistics.median(own)
        print(f"{label:32}{1000 * median:10.1f}{1000 * min(own):10.1f}{ours / median:14.2f}")


if __name__ == "__main__":
    main()
