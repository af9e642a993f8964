import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import (
    IncompatibleModelError,
    NoOptimalSolutionError,
    NoSolutionError,
)

from lpsolve_ip import InputError
from lpsolve_ip.interfaces.pyomo import Ipsolve


def plan(sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 3))
    m.y = pyo.Var(within=pyo.NonNegativeReals)
    m.z = pyo.Var()
    m.w = pyo.Var(bounds=(1, None))
    m.fixed = pyo.Var()
    m.fixed.fix(2)
    m.size = pyo.Param(initialize=11, mutable=True)
    m.cost = pyo.Objective(
        expr=int(sense) * (-4 * m.x - 2 * m.y + 1.5 * m.z + 3 * m.w + 7), sense=sense
    )
    m.capacity = pyo.Constraint(expr=pyo.inequality(2, m.x + m.fixed * m.y + m.w, m.size))
    m.part = pyo.Block()
    m.part.link = pyo.Constraint(expr=m.z >= m.y - 1)
    m.balance = pyo.Constraint(expr=m.x + m.y + m.z + m.fixed == 12.5)
    m.dropped = pyo.Constraint(expr=m.x <= 0)
    m.dropped.deactivate()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def answer(m):
    variables = [m.x, m.y, m.z, m.w]
    duals = [m.dual[row] for row in m.component_data_objects(pyo.Constraint, active=True)]
    return [m.cost(), *(v.value for v in variables), *(m.rc[v] for v in variables), *duals]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory], ids=["classic", "new"])
def test_values_and_duals_agree_with_highs(sense, factory):
    ours, theirs = plan(sense), plan(sense)
    for size in (11, 9):
        ours.size = theirs.size = size
        pyo.assert_optimal_termination(factory("ipsolve").solve(ours))
        factory("highs").solve(theirs)
        assert answer(ours) == pytest.approx(answer(theirs))
    assert ours.dual[ours.capacity] != 0


def test_a_solution_can_be_loaded_later():
    now, later = plan(), plan()
    solver = pyo.SolverFactory("ipsolve")
    solver.solve(now)
    results = solver.solve(later, load_solutions=False, options={"method": "todd-ye"})
    assert (later.x.value, solver.result.method) == (None, "todd-ye")
    later.solutions.load_from(results)
    assert answer(later) == pytest.approx(answer(now))


def test_the_classic_interface_returns_infeasible_and_unbounded():
    infeasible, unbounded = plan(), plan()
    infeasible.never = pyo.Constraint(expr=infeasible.fixed >= 3)
    unbounded.balance.deactivate()
    unbounded.cost.set_value(-unbounded.z)
    for m, condition in [(infeasible, "infeasible"), (unbounded, "unbounded")]:
        assert pyo.SolverFactory("ipsolve").solve(m).solver.termination_condition == condition
        assert m.x.value is None


def test_the_new_interface_raises_without_an_optimum_unless_told_not_to(capsys):
    options = {"solver_options": {"max_iter": 0, "presolve": False}, "tee": True}
    with pytest.raises(NoOptimalSolutionError, match="iteration_limit"):
        Ipsolve().solve(plan(), **options)
    results = Ipsolve().solve(plan(), raise_exception_on_nonoptimal_result=False, **options)
    assert results.termination_condition == TerminationCondition.iterationLimit
    assert results.solution_status == SolutionStatus.noSolution
    assert "primal objective" in capsys.readouterr().out
    with pytest.raises(NoSolutionError):
        results.solution_loader.get_duals()


def test_what_is_not_a_linear_program_is_refused():
    m = plan()
    m.curve = pyo.Constraint(expr=m.x * m.y <= 1)
    with pytest.raises(IncompatibleModelError, match="curve is not linear"):
        Ipsolve().solve(m)
    m = plan()
    m.pair = pyo.Var([1, 2], bounds=(0, 1))
    m.either = pyo.SOSConstraint(var=m.pair, sos=1)
    with pytest.raises(IncompatibleModelError, match="SOSConstraint"):
        Ipsolve().solve(m)
    m = plan()
    m.y.domain = pyo.Binary
    with pytest.raises(InputError, match="relax=True"):
        Ipsolve().solve(m)
    Ipsolve().solve(m, solver_options={"relax": True})
    assert m.y.value == pytest.approx(1)
