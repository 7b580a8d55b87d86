"""The frames behind the numbers."""

import json
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from . import _files, _frames
from ._errors import ScenarioError
from ._figures import Figure
from ._jobs import finish
from ._native import Recording
from ._values import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

# A notebook stores what it shows, and becomes slow to open.
_MOST_ROUNDS_SHOWN = 200
_MOST_CHARACTERS_SHOWN = 3_000_000


class Trace:
    """Some rounds of a run. A notebook shows their sequence chart, and `print` their text."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    @cached_property
    def records(self) -> list[dict[str, Any]]:
        """The lines of the JSON Lines format, between its header and its end."""
        return [json.loads(line) for line in self._render("jsonl").splitlines()[1:-1]]

    def to_frame(self) -> "DataFrame":
        """One row per record. The column `type` tells which of the others apply."""
        return _frames.of_records(self.records)

    def figure(self) -> Figure:
        """The sequence chart."""
        return Figure("trace", self._render("svg").decode(), None)

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Writes it as .txt, .jsonl, .pcap or .html, or its chart as .svg or .pdf.

        Replacing a file that coopsim did not save, or that was changed since, needs `overwrite`.
        """
        others = ["jsonl", "pcap", "html", "svg", "pdf"]
        names = {".txt": "text", **{f".{name}": name for name in others}}
        formats = {ending: partial(self._render, name) for ending, name in names.items()}
        _files.save(path, formats, overwrite)

    def _render(self, name: str) -> bytes:
        return finish(self._recording.render(name))[name]

    def __str__(self) -> str:
        return self._render("text").decode()

    def __repr__(self) -> str:
        rounds = self._recording.round_count()
        return (
            f"<coopsim.Trace of {rounds:,} round{'s' * (rounds != 1)}; "
            "print(), to_frame(), figure() and save() show it>"
        )

    def _repr_svg_(self) -> str | None:
        if self._recording.round_count() > _MOST_ROUNDS_SHOWN:
            return None
        try:
            svg = self.figure().svg
        except ScenarioError:
            return None
        return svg if len(svg) <= _MOST_CHARACTERS_SHOWN else None
