import os
import stat

import pytest

from lpsolve_ip import InputError
from lpsolve_ip.formats.atomic import check_writable, replacing


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.txt"
    path.write_text("old")
    return path


def write(path, data=b"new", then=lambda: None):
    with replacing(path) as file:
        file.write(data)
        file.flush()
        then()


def test_the_old_contents_stand_until_the_end(old):
    seen = []
    write(old, then=lambda: seen.append(old.read_text()))
    assert (seen, old.read_text()) == (["old"], "new")
    assert os.listdir(old.parent) == [old.name]


def test_an_interrupted_write_changes_nothing(old):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(old, then=interrupt)
    assert (old.read_text(), os.listdir(old.parent)) == ("old", [old.name])


def test_permissions_are_kept_and_a_new_file_obeys_the_umask(old):
    new = old.with_name("n" * 250)
    write(new)
    assert new.stat().st_mode == old.stat().st_mode
    old.chmod(0o640)
    write(old)
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


def test_a_symbolic_link_is_followed(old):
    link = old.with_name("link")
    link.symlink_to(old.name)
    write(link)
    assert link.is_symlink()
    assert old.read_text() == "new"


def test_a_named_pipe_is_written_in_place(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(pipe)
        assert reader.read() == b"new"
    assert pipe.is_fifo()


def test_checking_leaves_no_trace(old):
    check_writable(old)
    check_writable(old.with_name("new"))
    assert (old.read_text(), os.listdir(old.parent)) == ("old", [old.name])


@pytest.mark.parametrize("attempt", [write, check_writable])
@pytest.mark.parametrize(
    ("name", "words"),
    [("", "is a folder"), ("no/x", "does not exist"), ("old.txt/x", "not a"), ("x" * 300, "long")],
    ids=["folder", "absent", "file", "long"],
)
def test_an_impossible_path_is_an_input_error(old, attempt, name, words):
    with pytest.raises(InputError, match=words):
        attempt(old.parent / name)
