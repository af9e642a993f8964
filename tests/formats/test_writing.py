import bz2
import gzip
import lzma
from dataclasses import replace

import numpy as np
import pytest

from lpsolve_ip import InputError, read, write
from tests import generators, public_data
from tests.formats.model_files import (
    CASES,
    INF,
    assert_same,
    clp_optimum,
    glpk_optimum,
    highs_optimum,
)

FORMATS = ["mps", "lp"]
AWKWARD_NAMES = [
    *["a b", "a_b", "a\tb", "x[1,2]", "x(1,2)", "1st", ".5", "e1", "E", "a+b", "a:b", "a;", "b,"],
    *[
        "$x",
        "*x",
        "\\x",
        "/*",
        "(x",
        "'MARKER'",
        "Größe",
        "水",
        "火",
        "\x1b[2J",
        "",
        "a\nb",
        "\u2212",
    ],
    *["end", "Free", "st", "s.t.", "bin", "inflow", "nan", "RHS", "NAME", "BOUND", "obj", "MARKER"],
    *["~constant", "~range1", "~empty", "w" * 300, "w" * 301, "é" * 200],
]


def round_trip(model, path):
    warnings = write(model, path)
    copy = read(path)
    assert_same(copy, model, names=not warnings)
    return copy, warnings


def arbitrary_model(seed):
    """Any floats, in any arrangement of bounds, crossed ones included."""
    rng = np.random.default_rng(seed)
    height, width = rng.integers(0, 7, 2)
    problem, _ = generators.planted(seed, height, width, density=0.5)

    def floats(size, largest=19):
        scale = 10.0 ** rng.choice([0, 0, 1, -3, -300, largest - 1], size)
        return np.where(rng.random(size) < 0.2, 0.0, rng.uniform(-9, 9, size) * scale)

    def ends(size):
        lower, upper = floats(size), floats(size)
        upper = np.where(rng.random(size) < 0.2, lower, upper)
        return np.where(rng.random(size) < 0.3, -INF, lower), np.where(
            rng.random(size) < 0.3, INF, upper
        )

    (row_lower, row_upper), (column_lower, column_upper) = ends(height), ends(width)
    return replace(
        generators.as_model(problem, rng.choice(["minimize", "maximize"])),
        cost=floats(width, 300),
        offset=float(floats(1, 300)[0]),
        matrix=problem.matrix.with_data(floats(problem.matrix.nnz, 300) + 1e-310),
        row_lower=row_lower,
        row_upper=row_upper,
        column_lower=column_lower,
        column_upper=column_upper,
        integer=rng.random(width) < 0.3,
    )


@pytest.mark.parametrize("format", FORMATS)
def test_any_model_is_read_back_exactly(format, tmp_path):
    for seed in range(200):
        model = arbitrary_model(seed)
        copy, warnings = round_trip(model, tmp_path / f"model.{format}")
        assert (copy.name, copy.objective_name, warnings) == ("random", "obj", [])
        assert copy.warnings == ()


def planted_with_optimum(seed, sense, **size):
    problem, solution = generators.planted(seed, **size)
    model = generators.as_model(problem, sense)
    return model, model.cost @ solution.x + model.offset


def peers(format, sense):
    if format == "lp":
        return [highs_optimum, glpk_optimum]
    return [highs_optimum] if sense == "maximize" else [highs_optimum, glpk_optimum, clp_optimum]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_other_solvers_find_the_planted_optimum(format, sense, tmp_path):
    path = tmp_path / f"model.{format}"
    for seed, size in enumerate([{}] * 6 + [{"rows": 0}, {"columns": 0}, {"density": 0.02}]):
        model, optimum = planted_with_optimum(seed, sense, **size)
        write(replace(model, integer=np.arange(model.columns) % 3 == 0), path)
        for peer in peers(format, sense):
            assert peer(path) == pytest.approx(optimum), (seed, peer)


@pytest.mark.parametrize("format", FORMATS)
def test_names_that_do_not_fit_are_mapped_with_a_warning(format, tmp_path):
    size = len(AWKWARD_NAMES)
    model, optimum = planted_with_optimum(0, "minimize", rows=size, columns=size)
    model = replace(model, column_names=AWKWARD_NAMES, row_names=AWKWARD_NAMES)
    path = tmp_path / f"model.{format}"
    copy, warnings = round_trip(model, path)
    assert 'the column name "a b": it is written as "a_b_2" (and ' in warnings[0]
    assert copy.column_names[1] == "a_b"
    assert copy.warnings == ()
    assert highs_optimum(path) == pytest.approx(optimum)
    assert glpk_optimum(path) == pytest.approx(optimum)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["afiro", "blend", "boeing2", "e226", "forplan", "capri"])
def test_netlib_problems_survive_and_keep_their_optimum(data, name, format, tmp_path):
    path = tmp_path / f"{name}.{format}"
    round_trip(read(public_data.path_of(name)), path)
    optimum = float(public_data.reference()[name]["objective"])
    for peer in peers(format, "minimize"):
        assert peer(path) == pytest.approx(optimum)


@pytest.mark.parametrize(("extension", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_the_extension_picks_the_compression(extension, module, tmp_path):
    model = read(CASES / "lp-ranged-rows.lp")
    write(model, tmp_path / "plain", "lp")
    write(model, tmp_path / f"packed.lp.{extension}")
    packed = (tmp_path / f"packed.lp.{extension}").read_bytes()
    assert module.decompress(packed) == (tmp_path / "plain").read_bytes()


def test_an_unknown_format_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError, match="cannot tell which format"):
        write(read(CASES / "lp-ranged-rows.lp"), tmp_path / "model.txt")
    assert list(tmp_path.iterdir()) == []


def test_a_stand_in_column_that_was_edited_stays_a_column(tmp_path):
    path = tmp_path / "model.lp"
    write(read(CASES / "lp-ranged-rows.lp"), path)
    path.write_text(path.read_text().replace("+ 0 ~range1", "+ 5 ~range1"))
    assert read(path).column_names == ["u", "v", "~range1"]
