"""What only a real process shows: pipes, signals, locales and imports."""

import gzip
import os
import signal
import subprocess
from pathlib import Path

import pytest

import lpsolve_ip
from tests.commands import checked_document
from tests.generators import as_model, planted

PATIENCE = 120  # seconds, only so that a hang ends


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_a_packed_model_is_read_from_standard_input(start):
    process = start("-", "--json", stdin=subprocess.PIPE)
    out, _ = process.communicate(gzip.compress(Path("transport.lp").read_bytes()), PATIENCE)
    assert (process.returncode, checked_document(out)["objective"]) == (0, 497)


@pytest.mark.parametrize("arguments", ["diet.mps -q", "diet.mps -q --json", "--help"])
def test_a_closed_pipe_ends_quietly(start, closed_pipe, arguments):
    process = start(*arguments.split(), stdout=closed_pipe)
    assert process.communicate(timeout=PATIENCE)[1] == b""
    assert process.returncode == 141


def test_files_are_written_though_nobody_reads_the_log_or_the_answer(start, closed_pipe):
    start("diet.mps", "-o", "x.sol", stdout=closed_pipe, stderr=closed_pipe).wait(PATIENCE)
    assert "# Status = optimal" in Path("x.sol").read_text()


def test_a_solution_sent_to_standard_output_is_added_to_it_alone(start):
    Path("all.txt").write_text("before\n")
    with open("all.txt", "ab") as file:
        assert start("diet.mps", "-o", "/dev/stdout", stdout=file).wait(PATIENCE) == 0
    lines = Path("all.txt").read_text().splitlines()
    assert lines[:2] == ["before", "# ipsolve solution, format 1"]
    assert lines[-1].startswith("# dual ")


def test_ctrl_c_returns_the_best_point_so_far(start):
    lpsolve_ip.write(as_model(planted(1, 150, 300, 0.05)[0]), "slow.mps")
    # The trace fills its pipe and blocks, so the solve cannot end before the signal comes.
    options = "--method todd-ye --textbook --json -q --trace /dev/stderr"
    process = start("slow.mps", *options.split())
    process.stderr.readline()
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=PATIENCE)
    document = checked_document(out)
    assert (process.returncode, document["status"]) == (130, "interrupted")
    assert document["columns"]["x0"]["value"] is not None
    assert b"Traceback" not in err


def test_names_survive_an_ascii_locale(start):
    Path("m.mps").write_bytes(Path("diet.mps").read_text().replace("milk", "mjölk").encode())
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    process = start("m.mps", "-o", "x.csv", env=ascii_only)
    assert rb"mj\xf6lk" in process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 0
    assert "mjölk".encode() in Path("x.csv").read_bytes()


def _imported(process):
    lines = process.communicate(timeout=PATIENCE)[1].decode().splitlines()
    assert process.returncode == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def test_a_small_model_is_solved_without_heavy_imports(start):
    imported = _imported(start("diet.mps", "-q", python=["-X", "importtime"]))
    assert "numpy" in imported
    assert not imported & {"scipy", "rich", "pymetis", "matplotlib", "threadpoolctl", "flint"}


def test_help_does_not_load_numpy(start):
    imported = _imported(start("--help", python=["-X", "importtime"]))
    assert "click" in imported
    assert "numpy" not in imported


def test_ctrl_c_while_the_files_are_written_loses_nothing(start):
    os.mkfifo("first.sol")
    os.mkfifo("second.sol")
    process = start("diet.mps", "-q", "--json", "-o", "first.sol", "-o", "second.sol")
    Path("first.sol").read_text()
    process.send_signal(signal.SIGINT)  # it cannot finish until the second pipe is opened
    second = os.open("second.sol", os.O_RDONLY | os.O_NONBLOCK)
    out, _ = process.communicate(timeout=PATIENCE)
    with open(second) as file:
        assert "# Status = optimal" in file.read()
    assert (process.returncode, checked_document(out)["status"]) == (0, "optimal")
