"""Pictures that show in a notebook and can be saved."""

import base64
import html
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _files, _frames
from ._errors import ScenarioError
from ._values import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

_PAPER_SIZE = re.compile(r'\b(width|height)="([0-9.]+)mm"')


class Figure:
    """A picture, with its `name` and the text of its `svg`. A notebook shows it."""

    def __init__(self, name: str, svg: str, csv: bytes | None) -> None:
        self.name = name
        self.svg = svg
        self._csv = csv

    def to_frame(self) -> "DataFrame":
        """The numbers that it shows."""
        return _frames.of_csv(self._numbers())

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Writes it as .svg or .pdf, or its numbers as .csv.

        Replacing a file that coopsim did not save, or that was changed since, needs `overwrite`.
        """
        formats = {
            ".svg": lambda: self.svg.encode(),
            ".pdf": lambda: _files.pdf(self.svg),
            ".csv": self._numbers,
        }
        _files.save(path, formats, overwrite)

    def _numbers(self) -> bytes:
        if self._csv is None:
            raise ScenarioError(f"error: the figure `{self.name}` comes with no table of numbers")
        return self._csv

    def __repr__(self) -> str:
        return f"<coopsim.Figure {self.name}>"

    def _repr_svg_(self) -> str:
        # A figure has the size of a journal's column, which is small on a screen.
        return _PAPER_SIZE.sub(
            lambda size: f'{size[1]}="{float(size[2]) * 6:.0f}"', self.svg, count=2
        )


class Figures(dict[str, Figure]):
    """Figures by their names. A notebook shows them all."""

    def __missing__(self, name: str) -> Figure:
        raise KeyError(f"there is no figure {name!r}, only {list(self)}")

    def _repr_html_(self) -> str | None:
        # As images, for the ids and styles of pictures within one page would clash.
        parts = [
            f'<figure><img src="data:image/svg+xml;base64,{_encoded(figure._repr_svg_())}" alt="">'
            f"<figcaption><code>{html.escape(name)}</code></figcaption></figure>"
            for name, figure in self.items()
        ]
        return "\n".join(parts) or None


def _encoded(svg: str) -> str:
    return base64.b64encode(svg.encode()).decode()


def among(files: Mapping[str, bytes]) -> Figures:
    """Each SVG among a command's `files`, with the CSV of its name."""
    names = [name.removesuffix(".svg") for name in files if name.endswith(".svg")]
    return Figures(
        (name, Figure(name, files[f"{name}.svg"].decode(), files.get(f"{name}.csv")))
        for name in names
    )
