"""Checksums of a model's unpacked text, which stay the same however the file is packed."""

import hashlib
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from importlib import import_module
from typing import IO

from ..formats import limits
from ..formats.source import BLOCK_BYTES, PACKERS, SIGNATURE_BYTES

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
"""What reading a damaged archive can raise."""


def unpacked(file: IO[bytes], most_bytes: int = limits.UNPACKED_BYTES) -> Iterator[bytes]:
    """The text of a seekable file, in blocks. Raises one of `DAMAGE` if it cannot be had."""
    file.seek(0)
    head = file.read(SIGNATURE_BYTES)
    file.seek(0)
    packer = next((name for name, start in PACKERS.items() if head.startswith(start)), None)
    with import_module(packer).open(file) if packer else nullcontext(file) as text:
        while block := text.read(BLOCK_BYTES):
            most_bytes -= len(block)
            if most_bytes < 0:
                raise OSError("far too long")
            yield block


def checksum(path: str | os.PathLike[str]) -> str:
    """The SHA-256 of the text, or of as much of it as can be read."""
    digest = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            for block in unpacked(file):
                digest.update(block)
    except DAMAGE:
        digest.update(b"damaged")  # so that it differs even if only the archive's end is cut
    return digest.hexdigest()
