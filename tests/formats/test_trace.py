import math
from pathlib import Path

import pytest

from lpsolve_ip import InputError
from lpsolve_ip.formats.trace import TraceWriter, read_trace
from lpsolve_ip.result import TraceRecord

STORED = Path(__file__).parent / "stored"
RECORD = TraceRecord(0, 1, 0.1 + 0.2, 1e-300, -1.5, None, 0, 0, 0.25, 1, "=odd, kind", 7, 2, 0.5)

both_kinds = pytest.mark.parametrize("name", ["t.jsonl", "t.csv"])


@both_kinds
def test_each_record_can_be_read_as_soon_as_it_is_written(tmp_path, name):
    writer = TraceWriter(tmp_path / name)
    records = [RECORD._replace(iteration=iteration) for iteration in range(3)]
    for count, record in enumerate(records, 1):
        writer.write(record)
        assert read_trace(tmp_path / name) == records[:count]
    writer.close()


@both_kinds
def test_infinities_become_null_and_a_record_cut_short_is_left_out(tmp_path, name):
    writer = TraceWriter(tmp_path / name)
    writer.write(RECORD._replace(gap=math.inf, mu=math.nan))
    writer.write(RECORD)
    writer.close()
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-20])
    assert read_trace(tmp_path / name) == [RECORD._replace(gap=None, mu=None)]


@both_kinds
def test_a_solve_without_iterations_leaves_an_empty_trace(tmp_path, name):
    (tmp_path / name).write_text("old")
    TraceWriter(tmp_path / name).close()
    assert read_trace(tmp_path / name) == []


@pytest.mark.parametrize(
    "text", ['{"iteration": 2, "gap": 3, "new": []}', "new,iteration,gap\n,2,3"]
)
def test_unknown_fields_are_ignored_and_missing_ones_are_null(tmp_path, text):
    (tmp_path / "t").write_text(text)
    [record] = read_trace(tmp_path / "t")
    assert (record.iteration, record.gap, record.potential) == (2, 3, None)


def test_a_bad_record_is_refused_with_its_line(tmp_path):
    (tmp_path / "t").write_text('{"iteration": 0}\n\n[1]\n{"iteration": 2}\n')
    with pytest.raises(InputError, match="t:3: this is not a trace"):
        read_trace(tmp_path / "t")


@pytest.mark.parametrize("path", sorted(STORED.glob("*/trace.*")), ids=lambda path: path.name)
def test_traces_of_every_release_still_open(path):
    first, *_, last = read_trace(path)
    assert (first.iteration, last.iteration) == (0, 2)
    assert last.potential < first.potential
