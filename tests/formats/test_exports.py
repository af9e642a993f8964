"""Files that other programs write now, read without a change."""

from dataclasses import replace

import pytest

from lpsolve_ip import read, solve, write
from tests import generators
from tests.formats.model_files import INF, highs_with, run

SEEDS = range(4)


def planted(seed, sense="minimize"):
    """A model without a constant, which not every writer keeps, and its optimum."""
    problem, solution = generators.planted(seed)
    model = generators.as_model(problem, sense)
    return replace(model, offset=0.0), model.cost @ solution.x


def assert_optimum(path, optimum):
    result = solve(read(path))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))


def finite(bound):
    return None if abs(bound) == INF else float(bound)


def total(coefficients, variables):
    return sum(float(value) * variables[j] for j, value in enumerate(coefficients) if value)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("option", ["--wlp", "--wmps", "--wfreemps"])
def test_glpk(seed, option, tmp_path):
    model, optimum = planted(seed)
    write(model, tmp_path / "ours.lp")
    run("glpsol", "--check", "--lp", tmp_path / "ours.lp", option, tmp_path / "theirs")
    assert_optimum(tmp_path / "theirs", optimum)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", [1, 2, 3, 4])
def test_clp(seed, layout, tmp_path):
    model, optimum = planted(seed)
    write(model, tmp_path / "ours.mps")
    options = ["-presolve", "off", "-outputFormat", layout, "-export", tmp_path / "theirs.mps"]
    run("clp", tmp_path / "ours.mps", *options)
    assert_optimum(tmp_path / "theirs.mps", optimum)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["theirs.lp", "theirs.mps"])
def test_highs(seed, name, tmp_path):
    model, optimum = planted(seed, "maximize")
    write(model, tmp_path / "ours.mps")
    highs = highs_with(tmp_path / "ours.mps")
    highs.changeObjectiveOffset(-2.5)
    highs.writeModel(str(tmp_path / name))
    assert_optimum(tmp_path / name, optimum - 2.5)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("writer", ["writeLP", "writeMPS"])
def test_pulp(seed, writer, tmp_path):
    pulp = pytest.importorskip("pulp")
    model, optimum = planted(seed, "maximize")
    problem = pulp.LpProblem("planted", pulp.LpMaximize)
    ends = enumerate(zip(model.column_lower, model.column_upper, strict=True))
    x = [problem.add_variable(f"x{j, 'é'}", finite(low), finite(high)) for j, (low, high) in ends]
    problem += total(model.cost, x)
    for low, row, high in zip(
        model.row_lower, model.matrix.toarray(), model.row_upper, strict=True
    ):
        if low > -INF:
            problem += pulp.lpSum([total(row, x)]) >= float(low)
        if high < INF:
            problem += pulp.lpSum([total(row, x)]) <= float(high)
    problem += pulp.lpSum([]) <= 1
    getattr(problem, writer)(str(tmp_path / "theirs"))
    assert_optimum(tmp_path / "theirs", optimum)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["theirs.lp", "theirs.mps"])
def test_pyomo(seed, name, tmp_path):
    pyomo = pytest.importorskip("pyomo.environ")
    model, optimum = planted(seed, "maximize")
    block = pyomo.ConcreteModel()
    ends = list(zip(map(finite, model.column_lower), map(finite, model.column_upper), strict=True))
    block.x = pyomo.Var(range(model.columns), bounds=lambda _, j: ends[j])
    block.gain = pyomo.Objective(expr=total(model.cost, block.x) + 4, sense=pyomo.maximize)
    block.rows = pyomo.ConstraintList()
    for low, row, high in zip(
        model.row_lower, model.matrix.toarray(), model.row_upper, strict=True
    ):
        if row.any() and (low, high) != (-INF, INF):
            block.rows.add((finite(low), total(row, block.x), finite(high)))
    block.write(str(tmp_path / name), io_options={"symbolic_solver_labels": seed % 2 == 0})
    assert_optimum(tmp_path / name, optimum + 4)
