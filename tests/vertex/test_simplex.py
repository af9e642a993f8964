import numpy as np
import pytest

from lpsolve_ip.budget import Budget
from lpsolve_ip.problem import Status
from lpsolve_ip.vertex import Pivots, simplex
from tests import generators
from tests.conditions import assert_farkas, assert_feasible, assert_optimal, assert_ray

SIZES = [(0, 3), (3, 1), (12, 20), (30, 15), (60, 90)]


@pytest.mark.parametrize(("rows", "columns"), SIZES)
def test_finds_a_planted_optimum(rows, columns):
    for seed in range(30):
        problem, _ = generators.planted(seed, rows, columns)
        outcome = simplex(problem, None, Budget(), Pivots())
        assert outcome.status == Status.OPTIMAL
        assert_optimal(problem, outcome.solution, tol=1e-9)


@pytest.mark.parametrize(("rows", "columns"), SIZES)
def test_proves_infeasibility(rows, columns):
    for seed in range(30):
        problem = generators.infeasible(seed, rows, columns)
        outcome = simplex(problem, None, Budget(), Pivots())
        assert outcome.status == Status.INFEASIBLE
        assert_farkas(problem, outcome.farkas)


@pytest.mark.parametrize(("rows", "columns"), SIZES)
def test_proves_unboundedness_from_a_feasible_point(rows, columns):
    for seed in range(30):
        problem = generators.unbounded(seed, rows, columns)
        outcome = simplex(problem, None, Budget(), Pivots())
        assert outcome.status == Status.UNBOUNDED
        assert_ray(problem, outcome.ray)
        assert_feasible(problem, outcome.solution.x)
