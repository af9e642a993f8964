"""Solve and prove public problems, and compare each exact optimum with the reference.

    python benchmarks/proofs.py netlib infeasible --time-limit 60

The problems come from `ipsolve netlib fetch`. The seconds are CPU time, the solve included.
"""

import argparse
import time

import lpsolve_ip
from lpsolve_ip.bench.catalogue import default_folder, select


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", help="sets or problems")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    entries, proved = select(arguments.names), 0
    for entry in entries:
        model = lpsolve_ip.read(default_folder() / entry.file)
        started = time.process_time()
        result = lpsolve_ip.solve(model, exact=True, time_limit=arguments.time_limit, threads=1)
        seconds = time.process_time() - started
        verdict = result.exact.reason or "proved"
        if result.exact.objective is not None and entry.objective:
            verdict += f", {abs(result.objective / entry.objective - 1):.0e} from the reference"
        proved += result.exact.proved and result.status == entry.status
        print(f"{entry.name:<12} {result.status:<12} {seconds:7.2f} s  {verdict}", flush=True)
    print(f"{proved} of {len(entries)} proved")


if __name__ == "__main__":
    main()
