"""Whole solves of the public problems, as given and in disguise."""

import numpy as np
import pytest

import lpsolve_ip
from lpsolve_ip.model import as_problem
from lpsolve_ip.problem import Problem
from tests import public_data
from tests.generators import as_model

MOST_ROWS = 2500  # the benchmarks cover the few above this
HARD = ["cycle", "degen3", "fit1p", "forplan", "greenbea", "israel", "perold", "qap8", "seba"]


def optima():
    rows = public_data.reference().items()
    return {name: float(row["objective"]) for name, row in rows if int(row["rows"]) <= MOST_ROWS}


def read(name, problem_set="netlib"):
    return lpsolve_ip.read(public_data.path_of(name, problem_set))


def is_right(result, optimum, tol):
    return result.status == "optimal" and abs(result.objective - optimum) <= tol * (
        1 + abs(optimum)
    )


def disguised(model, seed):
    """The same problem shuffled, in other units, and as a maximisation."""
    rng, problem = np.random.default_rng(seed), as_problem(model)
    rows, columns = (10 ** rng.uniform(-2, 2, size) for size in problem.matrix.shape)
    row_order, order = (rng.permutation(size) for size in problem.matrix.shape)
    changed = Problem(
        (problem.cost * columns)[order],
        problem.matrix.scaled(rows, columns).take_columns(order).take_rows(row_order),
        *((bound / columns)[order] for bound in (problem.column_lower, problem.column_upper)),
        *((bound * rows)[row_order] for bound in (problem.row_lower, problem.row_upper)),
        problem.offset,
    )
    return as_model(changed, "maximize")


def test_netlib_is_solved_at_a_vertex_with_little_help_from_the_simplex():
    expected = optima()
    results = {name: lpsolve_ip.solve(read(name), relax=True) for name in expected}
    assert [
        n for n, r in results.items() if not (is_right(r, expected[n], 1e-8) and r.vertex)
    ] == []
    assert np.mean([result.iterations for result in results.values()]) <= 24
    cleanup = sum(result.pivots["cleanup"] for result in results.values())
    assert cleanup <= 0.05 * sum(result.model.rows for result in results.values())


@pytest.mark.parametrize("method", ["potential", "todd-ye"])
@pytest.mark.parametrize("name", HARD)
def test_the_method_alone_solves_hard_problems(name, method):
    result = lpsolve_ip.solve(read(name), method=method, presolve=False, vertex=False)
    assert is_right(result, optima()[name], 1e-7)


@pytest.mark.parametrize("name", HARD)
def test_a_disguise_does_not_change_the_optimum(name):
    result = lpsolve_ip.solve(disguised(read(name), seed=1))
    assert result.vertex
    assert is_right(result, -optima()[name], 1e-8)


def test_the_infeasible_set_is_found_infeasible():
    statuses = {
        name: lpsolve_ip.solve(read(name, "infeasible")).status
        for name in public_data.reference("infeasible")
    }
    assert statuses.pop("cplex2") in ("infeasible", "numerical_error")  # infeasible by a hair
    assert set(statuses.values()) == {"infeasible"}
