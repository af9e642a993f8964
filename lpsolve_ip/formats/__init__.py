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
