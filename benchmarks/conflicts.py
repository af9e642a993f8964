"""Find a conflict in each public infeasible problem, and ask HiGHS whether it is one.

    python benchmarks/conflicts.py

HiGHS must call the conflict infeasible, and feasible without any one of its rows. The problems
come from `ipsolve netlib fetch infeasible`.
"""

from pathlib import Path

import highspy
import numpy as np

import lpsolve_ip
from lpsolve_ip.bench.catalogue import default_folder, select


def status_in_highs(whole: highspy.HighsLp, rows: set[str], columns: set[str]) -> str:
    """Of these rows alone, with the bounds of these columns alone and no objective."""
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(whole)
    every = np.arange(whole.num_col_)
    highs.changeColsCost(len(every), every, np.zeros(len(every)))
    freed = [j for j, name in enumerate(whole.col_names_) if name not in columns]
    infinite = np.full(len(freed), np.inf)
    highs.changeColsBounds(len(freed), freed, -infinite, infinite)
    dropped = [i for i, name in enumerate(whole.row_names_) if name not in rows]
    highs.deleteRows(len(dropped), dropped)
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus())


def report(path: Path) -> str:
    conflict = lpsolve_ip.solve(lpsolve_ip.read(path), conflict=True).conflict
    if conflict is None:
        return "no conflict was found"
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    whole, rows, columns = reader.getLp(), set(conflict.rows), set(conflict.columns)
    needed = sum(status_in_highs(whole, rows - {row}, columns) == "Optimal" for row in rows)
    return (
        f"{len(rows):4} rows {len(columns):5} bounds  irreducible: {conflict.irreducible}; "
        f"HiGHS: {status_in_highs(whole, rows, columns)}, {needed} rows needed"
    )


if __name__ == "__main__":
    for entry in select(["infeasible"]):
        print(f"{entry.name:<10}{report(default_folder() / entry.file)}", flush=True)
