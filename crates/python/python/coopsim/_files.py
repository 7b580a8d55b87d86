"""Saving, in the format that a file's ending names."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from . import _native
from ._errors import ScenarioError
from ._jobs import finish
from ._values import FilePath


def save(path: FilePath, formats: Mapping[str, Callable[[], bytes]], overwrite: bool) -> None:
    """Writes what `formats` makes for the ending of `path`."""
    name = os.fspath(path)
    make = formats.get(Path(name).suffix.lower())
    if make is None:
        *others, last = formats
        raise ScenarioError(
            f"error: {name} names no format; end it in {', '.join(others)} or {last}"
        )
    if not _native.save(name, make(), overwrite):
        raise FileExistsError(
            f"{name} exists and is not as coopsim saved it; "
            "choose another name, or pass overwrite=True"
        )


def pdf(svg: str) -> bytes:
    """A picture as a PDF."""
    return finish(_native.pdf(svg))["pdf"]
