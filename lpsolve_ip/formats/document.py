"""The JSON document of a result, as result.schema.json describes it.

Every document has the same top-level keys, whatever the status, so that a script can read any
of them without testing first. Only `exact` and `conflict` come and go with their options.
"""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..problem import Place
from ..result import Exact, Result
from ..sparse import Floats
from .cells import finite

if TYPE_CHECKING:
    from fractions import Fraction

SCHEMA = 1
STAGES = ("read", "presolve", "interior", "vertex", "total")
MEASURES = ("objective", "dual_objective", "gap", "primal_residual", "dual_residual")

Document = dict[str, Any]


def document(result: Result) -> Document:
    """The result as plain data that strict JSON can hold."""
    model = result.model
    content = empty_document(result.status.value) | {
        "model": {
            "name": model.name,
            "sense": model.sense,
            "rows": model.rows,
            "columns": model.columns,
            "nonzeros": model.nonzeros,
        },
        "method": result.method,
        **{key: finite(getattr(result, key)) for key in MEASURES},
        "iterations": int(result.iterations),
        "vertex": result.vertex,
        "pivots": {key: int(count) for key, count in result.pivots.items()},
        "factor": result.factor and {key: _plain(value) for key, value in result.factor.items()},
        "seconds": dict.fromkeys(STAGES, 0.0) | result.seconds,
        **_tables(result),
        "certificate": _certificate(result),
        "warnings": list(result.warnings),
    }
    if result.exact is not None:
        content["exact"] = _exact(result.exact)
    if result.conflict is not None:
        content["conflict"] = result.conflict._asdict()
    return content


def empty_document(status: str) -> Document:
    """The document of a run that ended before it had a result."""
    return {
        "schema": SCHEMA,
        "status": status,
        "model": None,
        "method": None,
        **dict.fromkeys(MEASURES),
        "iterations": 0,
        "vertex": False,
        "pivots": {"push": 0, "cleanup": 0},
        "factor": None,
        "seconds": dict.fromkeys(STAGES, 0.0),
        "columns": {},
        "rows": {},
        "certificate": None,
        "warnings": [],
        "error": None,
    }


def document_text(content: Document) -> str:
    """ASCII JSON with one line for each top-level key, each column and each row."""
    members = (
        f'  "{key}": {_table_text(value) if key in ("columns", "rows") else _text(value)}'
        for key, value in content.items()
    )
    return "{\n" + ",\n".join(members) + "\n}\n"


def fraction_text(fraction: "Fraction") -> str:
    """`str(fraction)`, without Python's limit on the digits of an integer."""
    from decimal import Decimal

    top, bottom = (str(Decimal(part)) for part in fraction.as_integer_ratio())
    return top if bottom == "1" else f"{top}/{bottom}"


def certificate_entries(result: Result) -> dict[str, float]:
    """The nonzeros of the Farkas multipliers or of the ray, by name."""
    certificate, model = result.certificate, result.model
    if certificate is None or certificate.vector is None:
        return {}
    names = model.row_names if certificate.kind == "farkas" else model.column_names
    places = np.flatnonzero(certificate.vector)
    values = certificate.vector[places].tolist()
    return {names[place]: value for place, value in zip(places.tolist(), values, strict=True)}


def _text(value: object) -> str:
    return json.dumps(value, allow_nan=False)


def _table_text(table: Document) -> str:
    # Asking for an indent would switch the C encoder off. No string holds a raw line break or
    # NUL, so those can mark the separators, and the ones between entries become the new lines.
    text = json.dumps(table, allow_nan=False, separators=(",\n", ": "))
    text = text.replace("},\n", "},\0").replace("\n", " ").replace("\0", "\n    ")
    return f"{{\n    {text[1:-1]}\n  }}" if table else text


def _tables(result: Result) -> Document:
    model = result.model
    words = np.array([place.name.lower() for place in Place], dtype=object)
    size = model.columns + model.rows
    places = [None] * size if result.basis is None else words[result.basis].tolist()
    columns = {
        name: {"value": value, "reduced_cost": reduced_cost, "basis": place}
        for name, value, reduced_cost, place in zip(
            model.column_names,
            _numbers(result.x, model.columns),
            _numbers(result.reduced_costs, model.columns),
            places[: model.columns],
            strict=True,
        )
    }
    rows = {
        name: {"activity": activity, "dual": dual, "basis": place}
        for name, activity, dual, place in zip(
            model.row_names,
            _numbers(result.activities, model.rows),
            _numbers(result.duals, model.rows),
            places[model.columns :],
            strict=True,
        )
    }
    if result.ranging is not None:
        _add_ranges(columns, "cost_range", result.ranging.cost)
        _add_ranges(rows, "bound_range", result.ranging.bound)
    return {"columns": columns, "rows": rows}


def _add_ranges(table: Document, key: str, ranges: Floats) -> None:
    for entry, pair in zip(table.values(), _numbers(ranges, len(table)), strict=True):
        entry[key] = pair


def _numbers(array: Floats | None, size: int) -> Sequence[Any]:
    if array is None:
        return [None] * size
    numbers = (array + 0.0).astype(object)
    numbers[~np.isfinite(array)] = None
    return numbers.tolist()


def _plain(value: float | str) -> float | str:
    return value.item() if isinstance(value, np.generic) else value


def _certificate(result: Result) -> Document | None:
    if result.certificate is None:
        return None
    kind = result.certificate.kind
    if kind == "crossed_bounds":
        return {"kind": kind, "name": result.certificate.name}
    return {"kind": kind, "rows" if kind == "farkas" else "columns": certificate_entries(result)}


def _exact(exact: Exact) -> Document:
    objective = None if exact.objective is None else fraction_text(exact.objective)
    content = {"proved": bool(exact.proved), "objective": objective}
    return content if exact.reason is None else content | {"reason": exact.reason}
