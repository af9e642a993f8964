"""Conflicts and rays in the model's own names, as lines for a person to read."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..model import Model
from ..result import Conflict
from ..sparse import Floats

LINE_WIDTH = 100
MOST_RUNAWAYS = 20


def describe_conflict(model: Model, conflict: Conflict) -> list[str]:
    """The conflict's rows and bounds, written out much as in an LP file."""
    if len(conflict.rows) + len(conflict.columns) == 1:
        lines = ["This constraint cannot hold:"]
    elif conflict.irreducible:
        lines = ["These constraints cannot hold together; without any one of them, the rest can:"]
    else:
        lines = ["These constraints cannot hold together (a smaller set may do the same):"]
    for row in _positions(model.row_names, conflict.rows):
        words = _between(model.row_lower[row], _terms(model, row), model.row_upper[row])
        lines += _wrapped([f"{model.row_names[row]}:", *words])
    for column in _positions(model.column_names, conflict.columns):
        name = model.column_names[column]
        words = _between(model.column_lower[column], [name], model.column_upper[column])
        lines += _wrapped([*words, "(bound)"])
    return lines


def describe_ray(model: Model, ray: Floats) -> list[str]:
    """The variables that run away, fastest first, and what each does to the objective."""
    moving = np.argsort(-abs(ray), kind="stable")[: np.count_nonzero(ray)]
    shown = moving[:MOST_RUNAWAYS].tolist()
    width = max((len(model.column_names[column]) for column in shown), default=0)
    lines = ["No constraint stops these variables from moving together. With each step:"]
    lines += [f"  {model.column_names[column]:<{width}} {_change(ray[column])}" for column in shown]
    if len(moving) > len(shown):
        lines.append(f"  ... and {len(moving) - len(shown):,} more; -o FILE or --json gives all")
    return [*lines, f"and the objective {_change(float(model.cost @ ray))}."]


def _positions(names: Sequence[str], wanted: Iterable[str]) -> list[int]:
    chosen = set(wanted)
    return [position for position, name in enumerate(names) if name in chosen]


def _terms(model: Model, row: int) -> list[str]:
    by_row = model.matrix.T
    entries = slice(by_row.indptr[row], by_row.indptr[row + 1])
    terms = []
    for column, value in zip(by_row.indices[entries], by_row.data[entries], strict=True):
        factor = "" if abs(value) == 1 else f"{_number(abs(value))} "
        terms.append(f"{'-' if value < 0 else '+'} {factor}{model.column_names[column]}")
    return [terms[0].removeprefix("+ "), *terms[1:]] if terms else ["0"]


def _between(lower: float, terms: list[str], upper: float) -> list[str]:
    if lower == upper:
        return [*terms, f"= {_number(lower)}"]
    if upper == math.inf:
        return [*terms, f">= {_number(lower)}"]
    if lower == -math.inf:
        return [*terms, f"<= {_number(upper)}"]
    return [f"{_number(lower)} <=", *terms, f"<= {_number(upper)}"]


def _wrapped(words: list[str]) -> Iterator[str]:
    """Indented lines that break between the words, which may themselves hold spaces."""
    line = f"  {words[0]}"
    for word in words[1:]:
        if len(line) + len(word) >= LINE_WIDTH:
            yield line
            line = "     "
        line += f" {word}"
    yield line


def _change(amount: float) -> str:
    return f"{'rises' if amount > 0 else 'falls'} by {abs(amount):.6g}"


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")
