"""Trace files: one record an iteration, as JSON Lines or CSV.

Readers take fields by name, ignore those they do not know, and treat missing ones as null, so
that traces of any release open in any other.
"""

import csv
import io
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

from ..errors import InputError
from ..result import TraceRecord
from .atomic import FilePath, open_in_place, write_errors
from .cells import as_text, finite, from_text
from .extensions import extension_of
from .plain_text import read_text

_COUNTS = ("iteration", "phase", "n")
_NOT_A_TRACE = "this is not a trace record: make a trace with ipsolve MODEL --trace FILE.jsonl"


class TraceWriter:
    """Flushes each record as it comes. An older file stands until the first record, or `close`."""

    def __init__(self, path: FilePath) -> None:
        self._name = os.fspath(path)
        self._is_csv = extension_of(path, (".jsonl", ".csv"), "trace") == ".csv"
        self._file: BinaryIO | None = None

    def write(self, record: TraceRecord) -> None:
        fields = {key: _stored(key, value) for key, value in record._asdict().items()}
        if self._is_csv:
            line = _csv_line(fields | {"kind": as_text(record.kind)})
        else:
            line = json.dumps(fields) + "\n"
        with write_errors(self._name):
            file = self._opened()
            file.write(line.encode())
            file.flush()

    def close(self) -> None:
        with write_errors(self._name):
            self._opened().close()

    def _opened(self) -> BinaryIO:
        if self._file is None:
            self._file = open_in_place(self._name)
            if self._is_csv:
                self._file.write(_csv_line({key: key for key in TraceRecord._fields}).encode())
        return self._file


def read_trace(path: FilePath) -> list[TraceRecord]:
    """The records of a trace of either kind. A last line that is still being written is left."""
    name = os.fspath(path)
    *lines, unfinished = read_text(name).split("\n")
    records: list[TraceRecord] = []
    is_json = [*lines, unfinished][0].lstrip().startswith("{")
    parse = _json_rows if is_json else _csv_rows
    try:
        for fields in parse([*lines, unfinished]):
            records.append(_record(fields))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, csv.Error):
        filled = [number for number, line in enumerate([*lines, unfinished], 1) if line.strip()]
        line = filled[min(len(records) + (not is_json), len(filled) - 1)]
        if not (records and line > len(lines)):
            raise InputError(_NOT_A_TRACE, name, line) from None
    return records


def _json_rows(lines: list[str]) -> Iterator[Mapping[str, Any]]:
    return (dict(json.loads(line)) for line in lines if line.strip())


def _csv_rows(lines: list[str]) -> Iterator[Mapping[str, Any]]:
    rows = csv.reader(line for line in lines if line.strip())
    header = next(rows, ["iteration"])
    if "iteration" not in header:
        raise KeyError("iteration")
    for row in rows:
        fields = dict(zip(header, row, strict=True))
        fields["kind"] = from_text(fields.get("kind", ""))
        yield {key: cell for key, cell in fields.items() if cell}


def _record(fields: Mapping[str, Any]) -> TraceRecord:
    given = {
        "phase": 0,
        "kind": "",
        "seconds": 0.0,
        **fields,
        "iteration": int(fields["iteration"]),
    }
    return TraceRecord._make(_stored(key, given.get(key)) for key in TraceRecord._fields)


def _stored(key: str, value: Any) -> Any:
    if value is None:
        return None
    if key == "kind":
        return str(value)
    return int(value) if key in _COUNTS else finite(float(value))


def _csv_line(fields: Mapping[str, Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(fields.values())
    return text.getvalue()
