"""Time the readers beside HiGHS's, and check that their cost grows linearly.

    python benchmarks/reading.py FOLDER_OR_FILE...   each model as given, and as plain MPS and LP
    python benchmarks/reading.py --growth            a generated model at 1 and 10 times the size

A generated column's rows lie in one stage, as in a multi-period model. With --scattered they lie
anywhere, so that finding a row's name misses the processor's cache once the model is large.
Times are the least CPU seconds of a few reads. Memory is the peak that a read allocates.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import numpy as np

import lpsolve_ip
from lpsolve_ip.sparse import SparseMatrix

FORMATS = ("mps", "lp")
BASE_COLUMNS = 25_000
STAGE_ROWS = 1000
ENTRIES_PER_COLUMN = 6


def least_seconds(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def read_with_highs(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {path}")


def compare(paths: list[Path], scratch: Path, repeats: int) -> None:
    kinds = ("as given", *FORMATS)
    print(f"{'ours / HiGHS':26}", *(f"{kind:>17}" for kind in kinds))
    ratios = []
    for path in paths:
        copies = [scratch / f"copy.{format}" for format in FORMATS]
        model = lpsolve_ip.read(path)
        for copy in copies:
            lpsolve_ip.write(model, copy)
        times = [
            [
                least_seconds(partial(read, file), repeats)
                for read in (lpsolve_ip.read, read_with_highs)
            ]
            for file in (path, *copies)
        ]
        print(f"{path.name[:26]:26}", *(f"{ours:9.3f} / {theirs:5.3f}" for ours, theirs in times))
        ratios.append([ours / theirs for ours, theirs in times])
    means = np.exp(np.log(ratios).mean(axis=0))
    for label, row in (("geometric mean ratio", means), ("worst ratio", np.max(ratios, axis=0))):
        print(f"{label:26}", *(f"{ratio:17.2f}" for ratio in row))


def generated(columns: int, scattered: bool) -> lpsolve_ip.Model:
    rng = np.random.default_rng(0)
    rows, entries = columns // 2, columns * ENTRIES_PER_COLUMN
    stage = np.arange(entries) * (rows - STAGE_ROWS) // entries
    places = (
        rng.integers(0, rows, entries)
        if scattered
        else stage + rng.integers(0, STAGE_ROWS, entries)
    )
    matrix = SparseMatrix.from_entries(
        (rows, columns),
        places.astype(np.int32),
        np.repeat(np.arange(columns, dtype=np.int32), ENTRIES_PER_COLUMN),
        rng.uniform(-10, 10, entries).round(4),
    )
    return lpsolve_ip.Model(
        name="generated",
        sense="minimize",
        cost=rng.random(columns),
        offset=0.0,
        matrix=matrix,
        column_lower=np.zeros(columns),
        column_upper=rng.integers(1, 100, columns).astype(float),
        row_lower=np.full(rows, -np.inf),
        row_upper=rng.random(rows).round(4),
        column_names=[f"x{column:07}" for column in range(columns)],
        row_names=[f"r{row:07}" for row in range(rows)],
        integer=np.zeros(columns, dtype=bool),
    )


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    lpsolve_ip.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(scratch: Path, repeats: int, scattered: bool) -> None:
    print(f"{'':8}{'nonzeros':>12}{'seconds':>12}{'peak MB':>12}{'HiGHS, s':>12}")
    models = [generated(factor * BASE_COLUMNS, scattered) for factor in (1, 10)]
    for format in FORMATS:
        path, figures = scratch / f"generated.{format}", []
        for model in models:
            lpsolve_ip.write(model, path)
            seconds = least_seconds(partial(lpsolve_ip.read, path), repeats)
            peer = least_seconds(partial(read_with_highs, path), repeats)
            figures.append((model.nonzeros, seconds, peak_megabytes(path), peer))
            print(f"{format:8}" + "{:12,}{:12.3f}{:12.1f}{:12.3f}".format(*figures[-1]))
        print(f"{'growth':8}" + "".join(f"{factor:12.1f}" for factor in np.divide(*figures[::-1])))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--scattered", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    files = [
        file
        for path in arguments.paths
        for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    if not files and not arguments.growth:
        parser.error("name some models, or give --growth")
    with tempfile.TemporaryDirectory() as scratch:
        if files:
            compare(files, Path(scratch), arguments.repeats)
        if arguments.growth:
            growth(Path(scratch), arguments.repeats, arguments.scattered)


if __name__ == "__main__":
    main()
