"""The exact values of the few numbers in a file that their floats do not give away."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from ..sparse import Ints, Mask

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

Key = tuple[str, int]

KEPT_DIGITS = 2000
"""Enough to add any two doubles exactly."""


class Decimals(Mapping[Key, "Fraction"]):
    """`Model.decimals` of a file. It holds texts, and makes fractions of them on first use."""

    def __init__(self, texts: bytes) -> None:
        self._texts = texts
        self._long: list[tuple[str, Ints, Ints, Mask]] = []
        self._sums: dict[Key, Decimal] = {}
        self._moves: dict[Key, Key] = {}

    def magnitude(self, start: int) -> "Decimal":
        """The unsigned number whose text begins at `start`."""
        from decimal import Context

        text = self._texts[start : self._texts.index(b"\n", start)].decode().lower()
        return Context(prec=KEPT_DIGITS).create_decimal(text.replace("d", "e"))

    def add_long(self, field: str, indices: Ints, starts: Ints, negative: Mask) -> None:
        self._long.append((field, indices, starts, negative))

    def add_sum(self, field: str, index: int, value: "Decimal") -> None:
        if value != type(value)(repr(float(value))):
            self._sums[field, index] = value

    def move(self, old: Key, new: Key) -> None:
        self._moves[old] = new

    @cached_property
    def _fractions(self) -> dict[Key, "Fraction"]:
        from fractions import Fraction

        fractions = {key: Fraction(value) for key, value in self._sums.items()}
        for field, *arrays in self._long:
            for index, start, negative in zip(*(array.tolist() for array in arrays), strict=True):
                size = Fraction(self.magnitude(start))
                fractions[field, index] = -size if negative else size
        return {self._moves.get(key, key): value for key, value in fractions.items()}

    def __getitem__(self, key: Key) -> "Fraction":
        return self._fractions[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._fractions)

    def __len__(self) -> int:
        return len(self._sums) + sum(len(indices) for _, indices, _, _ in self._long)
