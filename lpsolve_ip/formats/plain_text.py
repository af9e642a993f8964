"""Read a solution or trace file as text."""

from ..errors import InputError


def read_text(name: str) -> str:
    try:
        with open(name, "rb") as file:
            data = file.read()
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", name) from error
    return data.decode("utf-8-sig", "replace").replace("\r\n", "\n")
