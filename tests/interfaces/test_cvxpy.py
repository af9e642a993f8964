import cvxpy as cp
import numpy as np
import pytest

from lpsolve_ip.interfaces.cvxpy import IPSOLVE


def fit(sense):
    """A problem with a parameter, bounds, a matrix constraint and terms that CVXPY rewrites."""
    rng = np.random.default_rng(0)
    x, table = cp.Variable(4, bounds=[-0.4, 2]), cp.Variable((2, 2), nonneg=True)
    total = cp.Parameter(value=1.0)
    loss = cp.norm1(rng.normal(size=(8, 4)) @ x - rng.normal(size=8)) + 3
    loss += cp.sum(cp.multiply(rng.random((2, 2)), table))
    constraints = [cp.sum(x) == total, table >= rng.random((2, 2)), x[0] + x[1] <= -0.3]
    return cp.Problem(sense(loss if sense is cp.Minimize else -loss), constraints), total


def answer(problem):
    values = [variable.value for variable in problem.variables()]
    duals = [constraint.dual_value for constraint in problem.constraints]
    return np.concatenate([np.ravel(part) for part in (problem.value, *values, *duals)])


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_values_and_duals_agree_with_highs_as_a_parameter_changes(sense):
    (ours, our_total), (theirs, their_total) = fit(sense), fit(sense)
    solver = IPSOLVE(method="todd-ye")
    for total in (1.0, 1.3):
        our_total.value = their_total.value = total
        ours.solve(solver=solver, tol=1e-9)
        theirs.solve(solver=cp.HIGHS)
        assert ours.status == cp.OPTIMAL
        assert ours.solution.opt_val == pytest.approx(theirs.value)
        np.testing.assert_allclose(answer(ours), answer(theirs), atol=1e-8)
    assert ours.solver_stats.extra_stats.method == "todd-ye"


def test_an_infeasible_problem_gets_a_certificate_as_its_duals():
    x = cp.Variable(2)
    constraints = [cp.sum(x) == 3, x <= 1]
    problem = cp.Problem(cp.Minimize(x[0]), constraints)
    assert (problem.solve(solver=IPSOLVE()), problem.status) == (np.inf, cp.INFEASIBLE)
    on_sum, on_limits = (constraint.dual_value for constraint in constraints)
    assert on_sum + on_limits == pytest.approx([0, 0])
    assert 3 * on_sum + on_limits.sum() < 0 < on_limits.min()


def test_problems_without_constraints_are_unbounded_or_rest_on_bounds():
    unbounded = cp.Problem(cp.Maximize(cp.Variable(nonneg=True)))
    assert (unbounded.solve(solver=IPSOLVE()), unbounded.status) == (np.inf, cp.UNBOUNDED)
    assert cp.Problem(cp.Maximize(cp.Variable(bounds=[0, 2]))).solve(solver=IPSOLVE()) == 2


def test_a_limit_is_reported_as_one():
    problem, _ = fit(cp.Minimize)
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPSOLVE(), max_iter=1)
    assert problem.status == cp.USER_LIMIT


@pytest.mark.parametrize("objective", [cp.Variable(integer=True), cp.sum_squares(cp.Variable(2))])
def test_what_is_not_a_linear_program_is_refused(objective):
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(objective)).solve(solver=IPSOLVE())
