"""Read a solution or trace file whole, in any packing and encoding that a model file may have."""

from ..errors import InputError
from .messages import decode
from .source import opened


def read_text(name: str) -> str:
    """The text, with every line ended by a line feed."""
    try:
        with opened(name) as blocks:
            return decode(b"".join(blocks))
    except InputError as error:
        raise InputError(error.message, name) from None
