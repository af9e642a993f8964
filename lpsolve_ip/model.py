"""A linear program as its author stated it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from .problem import Problem
from .sparse import Floats, Mask, SparseMatrix

if TYPE_CHECKING:
    from fractions import Fraction

Sense = Literal["minimize", "maximize"]

INFINITE_BOUND = 1e20
"""A bound or right-hand side of this size or more means that there is none."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Model:
    """Optimise cost·x + offset with x and matrix·x between their bounds.

    Make one with `lpsolve_ip.read` or `Model.from_arrays`. Absent bounds are ±inf, and names
    are unique among the columns and among the rows.
    """

    name: str
    sense: Sense
    cost: Floats
    offset: float
    matrix: SparseMatrix
    column_lower: Floats
    column_upper: Floats
    row_lower: Floats
    row_upper: Floats
    column_names: Sequence[str]
    row_names: Sequence[str]
    integer: Mask
    objective_name: str = "obj"
    warnings: tuple[str, ...] = ()
    decimals: Mapping[tuple[str, int], "Fraction"] = field(default_factory=dict)
    """The file's exact numbers, by field and index, where `Fraction(repr(number))` may be wrong.

    The fields are cost, offset (index 0), matrix (an index into its data) and the four bounds.
    """

    @property
    def rows(self) -> int:
        return self.matrix.shape[0]

    @property
    def columns(self) -> int:
        return self.matrix.shape[1]

    @property
    def nonzeros(self) -> int:
        return self.matrix.nnz

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.sense}, {self.rows} rows, {self.columns} columns>"


def sign_of(model: Model) -> float:
    """The factor between the model's objective and duals and those of its minimisation."""
    return -1.0 if model.sense == "maximize" else 1.0


def as_problem(model: Model) -> Problem:
    """The model's LP relaxation, as a minimisation."""
    sign = sign_of(model)
    return Problem(
        sign * model.cost,
        model.matrix,
        model.column_lower,
        model.column_upper,
        model.row_lower,
        model.row_upper,
        sign * model.offset,
    )
