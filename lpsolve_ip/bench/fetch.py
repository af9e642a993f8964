"""Put catalogued problems into a data folder, from their origins, a mirror or another folder.

A file takes its place only once its text has matched the catalogue's checksum, so the source
need not be trusted, and an interrupted fetch leaves no bad file behind.
"""

import gzip
import hashlib
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import IO, Literal, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from ..errors import InputError
from ..formats.atomic import replacing, write_errors
from ..formats.source import BLOCK_BYTES
from .catalogue import TABLE, Entry
from .checksums import DAMAGE, checksum, unpacked

MOST_BYTES = 128_000_000  # four times the text of the largest problem
TIMEOUT_SECONDS = 30
_SUFFIXES = (".mps.gz", ".mps", ".mps.bz2", ".mps.xz")


class Fetched(NamedTuple):
    entry: Entry
    outcome: Literal["present", "fetched", "failed"]
    reason: str = ""


class _Unusable(Exception):
    """A copy of the problem was found, but cannot be used."""


def fetch(entries: Iterable[Entry], folder: Path, source: str | None = None) -> Iterator[Fetched]:
    """Fetch each problem that `folder` lacks. One that fails does not stop the others."""
    if source is not None and not _is_url(source) and not Path(source).is_dir():
        raise InputError("--from needs a folder or an http(s) address, and this is neither", source)
    for entry in entries:
        target = folder / entry.file
        if checksum(target) == entry.sha256:
            yield Fetched(entry, "present")
            continue
        with write_errors(str(target)):
            target.parent.mkdir(parents=True, exist_ok=True)
        reason = _fetch_one(entry, target, source)
        yield Fetched(entry, "failed" if reason else "fetched", reason)
    # The answers and the credit travel with the files.
    if folder.is_dir() and not (folder / TABLE.name).exists():
        with replacing(folder / TABLE.name) as table:
            table.write(TABLE.read_bytes())


def _fetch_one(entry: Entry, target: Path, source: str | None) -> str:
    """Why the problem could not be fetched, or nothing if it was."""
    reason = ""
    for place in _places(entry, source):
        try:
            with _opened(place) as file:
                _verify(file, entry)
                with replacing(target) as out, gzip.GzipFile("", "wb", 6, out, mtime=0) as packed:
                    packed.writelines(unpacked(file))
            return ""
        except FileNotFoundError:
            continue
        except _Unusable as error:
            reason = reason or f"{place} {error}"
    return reason or f"not found at {source or entry.origin}"


def _places(entry: Entry, source: str | None) -> list[str]:
    """Where to look: in the layout of a data folder first, and then under the usual names."""
    if source is None:
        return [entry.origin]
    stems = (f"{entry.collection}/{entry.name}", entry.name)
    names = [stem + suffix for stem in stems for suffix in _SUFFIXES]
    names.append(entry.origin.rpartition("/")[2])
    return [f"{source.rstrip('/')}/{name}" for name in dict.fromkeys(names)]


def _is_url(place: str) -> bool:
    return place.startswith(("http://", "https://"))


@contextmanager
def _opened(place: str) -> Iterator[IO[bytes]]:
    if not _is_url(place):
        try:
            file = open(place, "rb")  # noqa: SIM115
        except (PermissionError, IsADirectoryError, NotADirectoryError) as error:
            raise _Unusable(f"cannot be read: {error.strerror}") from error
        with file:
            yield file
        return
    with tempfile.TemporaryFile() as copy:
        _download(place, copy)
        yield copy


def _download(url: str, copy: IO[bytes]) -> None:
    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            while block := response.read(BLOCK_BYTES):
                copy.write(block)
                if copy.tell() > MOST_BYTES:
                    raise _Unusable("is far too long to be the problem")
            if response.length:
                raise _Unusable(f"was cut short by {response.length:,} bytes")
    except HTTPError as error:
        error.close()
        if error.code == HTTPStatus.NOT_FOUND:
            raise FileNotFoundError(url) from error
        raise _Unusable(f"was refused: {error.code} {error.reason}") from error
    except (URLError, ValueError) as error:
        # With no server, every other problem would only wait for the same failure.
        cause = getattr(error, "reason", error)
        advice = "check the address and the network, or name a local copy with --from"
        raise InputError(f"cannot reach {url} ({cause}): {advice}") from error
    except (OSError, HTTPException) as error:
        raise _Unusable(f"broke off: {error}") from error


def _verify(file: IO[bytes], entry: Entry) -> None:
    digest = hashlib.sha256()
    try:
        for block in unpacked(file, MOST_BYTES):
            digest.update(block)
    except DAMAGE as error:
        raise _Unusable(f"is a damaged archive: {error}") from error
    if digest.hexdigest() != entry.sha256:
        raise _Unusable("is not the catalogued file: its checksum differs")
