import pytest

from lpsolve_ip.linalg.memory import available_bytes

FREE = {"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n"}
VERSION_2 = {"proc/self/cgroup": "0::/jobs/one\n", "sys/fs/cgroup/jobs/one/memory.max": "max\n"}
VERSION_1 = {"proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n"}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8000 * 1024),
        (VERSION_2, 8000 * 1024),
        (VERSION_2 | {"sys/fs/cgroup/jobs/memory.max": "5000\n"}, 5000),
        (VERSION_2 | {"sys/fs/cgroup/memory.max": "6000\n"}, 6000),
        (VERSION_1 | {"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "7000\n"}, 7000),
    ],
)
def test_the_tightest_limit_counts(tmp_path, files, expected):
    for name, text in (FREE | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_bytes(tmp_path) == expected


def test_a_system_without_those_files_still_has_memory(tmp_path):
    assert available_bytes(tmp_path) > 2**20
