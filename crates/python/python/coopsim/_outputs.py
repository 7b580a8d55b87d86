"""What the commands yield. Each holds the bytes that its command prints, and so can be pickled."""

import json
from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, cast

from . import _figures, _files, _frames, _native, _values
from ._errors import ScenarioError
from ._figures import Figure, Figures
from ._jobs import finish
from ._values import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

Json = dict[str, Any]


class _Output:
    def __init__(self, views: dict[str, bytes]) -> None:
        self._views = views

    @cached_property
    def _data(self) -> Json:
        return self.to_dict()

    def to_dict(self) -> Json:
        """All that the command prints with `--format json`."""
        return cast(Json, json.loads(self._views["json"]))

    def to_frame(self) -> "DataFrame":
        """What the command prints with `--format csv`."""
        return _frames.of_csv(self._views["csv"])

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Writes what the command prints, as .json, .csv or .txt.

        Replacing a file that coopsim did not save, or that was changed since, needs `overwrite`.
        """
        view = self._views.__getitem__
        formats = {f".{name}": partial(view, name) for name in ["json", "csv", "txt"]}
        _files.save(path, formats, overwrite)

    def __repr__(self) -> str:
        return self._views["txt"].decode().removesuffix("\n")

    def _repr_html_(self) -> str:
        return self._views["html"].decode()


class Results(_Output):
    """The results of a scenario. They print, and show in a notebook, as the command's tables."""

    @property
    def points(self) -> list[Json]:
        """One per point of the sweep, as in the JSON results."""
        return cast(list[Json], self._data["points"])

    @property
    def pooled(self) -> list[Json]:
        """With `compare.over`: the means over that key."""
        return cast(list[Json], self._data.get("pooled", []))

    @property
    def scenario(self) -> Json:
        """The scenario with its defaults filled in. It runs to the same points."""
        return cast(Json, self._data["scenario"])

    def to_frame(self, per: Literal["point", "flow", "node"] = "point") -> "DataFrame":
        """The CSV's columns, with a row per point, per point and flow, or per point and node."""
        view = {"point": "csv", "flow": "flows.csv", "node": "nodes.csv"}.get(per)
        if view is None:
            raise ScenarioError(f"error: `per` is {per!r}; choose from point, flow, node")
        return _frames.of_csv(self._views[view])

    def figures(self, *, set: Mapping[str, Any] | None = None) -> Figures:
        """All that `coopsim report` draws. `set` can change the scenario's `report` keys."""
        job = _native.report(self._views["json"], _values.assignments(set))
        return _figures.among(finish(job))

    def figure(self, metric: str | None = None, **keys: Any) -> Figure:
        """Draws one figure, of the throughput unless told otherwise.

        `keys` are those of an entry of the scenario's `report.figures`:

        results.figure("delay_mean_us", x="relays", y_scale="log")
        results.figure(kind="delay_cdf", per_flow=True)
        """
        if metric is not None or keys.get("kind") not in ("delay_cdf", "delay_tail"):
            keys = {"metric": metric or "throughput_mbps", **keys}
        figures = self.figures(set={"report.figures": [keys]})
        figures.pop("map", None)
        if not figures:
            what = keys.get("metric", "the delays")
            raise ScenarioError(f"error: these results hold nothing to draw of {what}")
        return next(iter(figures.values()))


class Validation(Results):
    """Results, and whether they agree with the refined theory."""

    @property
    def verdict(self) -> Json:
        """The `level`, the counts of `comparisons` and `failures`, and the `outcome`.

        That is "agree", "disagree" or "nothing_to_compare".
        """
        return cast(Json, self._data["verdict"])


class Plan(_Output):
    """How many relays to deploy, and where. Its frame has a row per candidate choice."""

    @property
    def confirmed(self) -> bool:
        """Whether a trial on fresh draws has shown that the recommendation meets the goals."""
        return bool(self._data["confirmed"])

    @property
    def recommended(self) -> Json | None:
        """The confirmed choice, or else one whose trial was undecided, or else None."""
        return cast(Json | None, self._data["recommended"])

    @property
    def scenario(self) -> Json | None:
        """The recommended network, ready for `run`."""
        text = self._views.get("recommended.json")
        return None if text is None else cast(Json, json.loads(text))

    def figures(self) -> Figures:
        """The plot "pareto", and a "map" if the recommended relays have sites."""
        return _figures.among(self._views)


class Fit(_Output):
    """The channel of a measured site. Its frame has a row per parameter."""

    @property
    def parameters(self) -> dict[str, Json]:
        """By its key in a scenario: each one's `mean`, `ci95`, `low`, `high` and `settled`."""
        return {key: value for key, value in self._data.items() if isinstance(value, dict)}

    @property
    def scenario(self) -> Json:
        """The site's nodes with this channel, ready for `run` or `plan`."""
        if "scenario.json" not in self._views:
            raise ScenarioError(self._views["no-scenario.txt"].decode())
        return cast(Json, json.loads(self._views["scenario.json"]))

    def figures(self) -> Figures:
        """The plots "loss", against distance, and "correlation", against separation."""
        return _figures.among(self._views)
