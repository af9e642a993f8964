"""Choose the kind of an output file by its extension."""

import os
from collections.abc import Collection

from ..errors import InputError
from .atomic import FilePath, is_stream


def extension_of(path: FilePath, known: Collection[str], what: str) -> str:
    """The extension of `path`, which must be known. A pipe without one takes the first."""
    name = os.fspath(path)
    extension = os.path.splitext(name)[1].lower()
    if extension in known:
        return extension
    first, *middle, last = known
    if not extension and is_stream(name):
        return first
    listed = ", ".join([first, *middle])
    raise InputError(f"the name of a {what} file must end in {listed} or {last}", name or '""')
