"""Model, solution, basis and trace files. `read` and `write` load their machinery on first use."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..model import Model


def read(path: str | os.PathLike[str], format: str | None = None) -> "Model":
    """Read an MPS or LP file, or standard input if `path` is "-".

    Compression, encoding and, unless `format` is "mps" or "lp", the format are told by content.
    Raises `InputError` for a file that cannot be used. Doubts go to the model's `warnings`.
    """
    from .reading import read_model

    return read_model(os.fspath(path), format)


def write(model: "Model", path: str | os.PathLike[str], format: str | None = None) -> list[str]:
    """Write a model as MPS or LP, replacing the file atomically; "-" is standard output.

    The extension gives the format, unless `format` does, and .gz, .bz2 or .xz compresses.
    Returns warnings about names that the format cannot hold.
    """
    from .writing import write_model

    return write_model(model, os.fspath(path), format)
