"""Open a model file and hand it to the reader of its format."""

from ..errors import InputError
from ..model import Model
from .messages import Warnings
from .mps_reader import read_mps
from .source import opened


def read_model(path: str, format: str | None) -> Model:
    try:
        with opened(path) as blocks:
            return read_mps(blocks, Warnings())
    except InputError as error:
        raise InputError(error.message, "<stdin>" if path == "-" else path, error.line) from None
