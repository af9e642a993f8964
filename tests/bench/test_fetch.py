"""The catalogue, and fetching. No test reaches beyond a server of its own on loopback."""

import bz2
import gzip
import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from lpsolve_ip.bench import catalogue, fetch
from lpsolve_ip.bench.checksums import checksum

TEXTS = {name: f"NAME {name}\n".encode() + b"* padding\n" * 200 for name in ("one", "two")}
ONE, TWO = (gzip.compress(text) for text in TEXTS.values())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        page = self.server.pages.get(self.path, 404)
        if isinstance(page, int):
            self.send_error(page)
            return
        body, promised = page if isinstance(page, tuple) else (page, len(page))
        self.send_response(200)
        self.send_header("Content-Length", str(promised))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """A web server, and a catalogue of two problems whose origins are on it."""
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as web:
        web.url, web.asked, web.pages = f"http://127.0.0.1:{web.server_port}", [], {}
        entries = [
            replace(
                catalogue.named("afiro")[0],
                name=name,
                sha256=hashlib.sha256(text).hexdigest(),
                origin=f"{web.url}/origin/{name.upper()}.SIF",
            )
            for name, text in TEXTS.items()
        ]
        monkeypatch.setattr(catalogue, "entries", lambda: entries)
        threading.Thread(target=web.serve_forever, args=(0.01,), daemon=True).start()
        yield web
        web.shutdown()


def fetched():
    return {file.name: gzip.decompress(file.read_bytes()) for file in Path("d/netlib").iterdir()}


def test_the_sets_have_their_published_sizes():
    sizes = {name: len(catalogue.named(name)) for name in catalogue.SETS}
    assert sizes == {"netlib": 98, "small": 47, "tiny": 8, "infeasible": 29, "large": 20}


def test_a_name_in_two_sets_means_the_netlib_problem():
    assert [entry.status for entry in catalogue.named("greenbea")] == ["optimal"]
    assert [entry.status for entry in catalogue.named("infeasible/greenbea")] == ["infeasible"]


def test_the_checksums_match_the_public_files(data):
    for entry in catalogue.select(["small", "infeasible"]):
        assert checksum(data / entry.file) == entry.sha256


def test_list_shows_the_answers_and_refuses_an_unknown_name(ipsolve):
    code, out, _ = ipsolve("netlib", "list", "tiny", "--data", "nowhere")
    assert code == 0
    assert " ".join(out.splitlines()[2].split()) == "afiro netlib 27 32 83 optimal -464.7531429 no"
    assert ipsolve("netlib", "list", "huge")[0] == 2


def test_origins_are_unpacked_verified_and_not_fetched_twice(ipsolve, server):
    server.pages = {"/origin/ONE.SIF": TEXTS["one"], "/origin/TWO.SIF": bz2.compress(TEXTS["two"])}
    assert ipsolve("netlib", "fetch", "--data", "d")[:2] == (0, "d: 2 fetched, 0 already there\n")
    assert fetched() == {"one.mps.gz": TEXTS["one"], "two.mps.gz": TEXTS["two"]}
    assert Path("d/reference.tsv").read_bytes() == catalogue.TABLE.read_bytes()
    Path("d/netlib/two.mps.gz").write_bytes(TWO[:-4])
    assert ipsolve("netlib", "fetch", "--data", "d")[:2] == (0, "d: 1 fetched, 1 already there\n")
    assert server.asked == ["/origin/ONE.SIF", "/origin/TWO.SIF", "/origin/TWO.SIF"]


@pytest.mark.parametrize(
    ("page", "reason"),
    [
        ((ONE[:20], len(ONE)), "cut short"),
        (ONE[:-10], "damaged archive"),
        (TWO, "checksum differs"),
        (b"<html>Sign in</html>", "checksum differs"),
        (gzip.compress(bytes(200_000)), "far too long"),
        (bytes(200_000), "far too long"),
        (503, "refused: 503"),
        (404, "not found"),
    ],
    ids=["dropped", "truncated", "another", "page", "bomb", "endless", "refused", "missing"],
)
def test_a_bad_file_is_not_kept_and_spoils_no_other(ipsolve, server, monkeypatch, page, reason):
    monkeypatch.setattr(fetch, "MOST_BYTES", 100_000)
    server.pages = {"/netlib/one.mps.gz": page, "/netlib/two.mps.gz": TWO}
    code, _, err = ipsolve("netlib", "fetch", "--data", "d", "--from", server.url + "/")
    assert code == 2
    assert reason in err
    assert fetched() == {"two.mps.gz": TEXTS["two"]}


def test_a_folder_may_hold_the_files_under_their_usual_names(ipsolve, server):
    Path("copy").mkdir()
    Path("copy/one.mps.gz").write_bytes(TWO)
    Path("copy/one.mps").write_bytes(TEXTS["one"])
    Path("copy/TWO.SIF").write_bytes(TEXTS["two"])
    assert ipsolve("netlib", "fetch", "--data", "d", "--from", "copy")[0] == 0
    assert fetched() == {"one.mps.gz": TEXTS["one"], "two.mps.gz": TEXTS["two"]}
    assert server.asked == []


def test_a_source_that_is_not_there_ends_the_fetch_with_one_line(ipsolve, server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        sources = {f"http://127.0.0.1:{deaf.getsockname()[1]}": "cannot reach", "copy": "neither"}
        for source, message in sources.items():
            code, _, err = ipsolve("netlib", "fetch", "--data", "d", "--from", source)
            assert (code, err.count("\n")) == (2, 1)
            assert message in err
