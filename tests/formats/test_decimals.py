import pickle
import random
from fractions import Fraction

import pytest

from lpsolve_ip import read, write
from tests.formats.model_files import parse

LONG = "0.1000000000000000055"


def exact(model, field, index):
    values = model.matrix.data if field == "matrix" else getattr(model, field)
    value = values if field == "offset" else values[index]
    return model.decimals.get((field, index), Fraction(repr(float(value))))


def random_decimal(rng):
    digits = "".join(rng.choices("00123456789", k=rng.choice([1, 3, 15, 16, 17, 25, 900])))
    point = rng.randint(0, min(len(digits), 20))
    exponent = rng.choice(["", "", f"e{rng.randint(-30, 30)}", f"E{rng.randint(-330, 280):+04}"])
    return f"{rng.choice(['', '-'])}{digits[:point]}.{digits[point:]}{exponent}"


def test_numbers_are_rounded_correctly_and_their_exact_values_kept():
    rng = random.Random(1)
    texts = [random_decimal(rng) for _ in range(4000)]
    texts += ["9007199254740993", "1e23", "5e-324", "1.7976931348623157e308"]
    lines = "".join(f" x{j} c {text}\n" for j, text in enumerate(texts))
    model = parse(f"ROWS\n N c\nCOLUMNS\n{lines}ENDATA")
    assert model.cost.tolist() == [float(text) for text in texts]
    for j, text in enumerate(texts):
        if float(text) and len(text) < 100:
            assert exact(model, "cost", j) == Fraction(text)


def test_fortran_exponents_are_read_in_mps():
    model = parse(f"ROWS\n N c\nCOLUMNS\n x c 1.5D+02\n y c -{LONG}d1\nENDATA")
    assert (model.cost[0], exact(model, "cost", 1)) == (150, -10 * Fraction(LONG))


def test_short_numbers_need_no_record():
    assert parse("Minimize\n 0.1 x + 2.500000000000000000e+00 y\nEnd").decimals == {}


MPS = f"""
ROWS
 N c
 N dropped
 L r
COLUMNS
 x dropped {LONG} r 0
 y c {LONG} r -{LONG}
RHS
 b c {LONG} r 1e10
RANGES
 g r {LONG}
BOUNDS
 LO b y -{LONG}
 FX b x {LONG}
 UP b x 7
ENDATA
"""
LP = f"""
Minimize
 0 x + 0.1 y + 0.0000000000000000055 y - {LONG}
Subject To
 r: 1e10 <= x - x - {LONG} y + {LONG} <= 10000000000{LONG[1:]}
Bounds
 y >= -{LONG}
 x = {LONG}
 x <= 7
End
"""


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize("copy", ["none", "pickle", "copy.mps", "copy.lp"])
def test_every_field_keeps_long_and_derived_numbers(text, copy, tmp_path):
    model = parse(text)
    if copy == "pickle":
        model = pickle.loads(pickle.dumps(model))
    elif copy != "none":
        write(model, tmp_path / copy)
        model = read(tmp_path / copy)
    long = Fraction(LONG)
    expected = {
        ("cost", 1): long,
        ("offset", 0): -long,
        ("matrix", 0): -long,
        ("row_lower", 0): 10**10 - long,
        ("row_upper", 0): 10**10,
        ("column_lower", 0): long,
        ("column_lower", 1): -long,
        ("column_upper", 0): 7,
    }
    assert {key: exact(model, *key) for key in expected} == expected
    assert set(model.decimals) <= set(expected)
