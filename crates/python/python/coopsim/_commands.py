"""The commands as functions. Their keywords become the command's flags, which Rust checks."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native, _values
from ._errors import ScenarioError
from ._jobs import finish
from ._outputs import Fit, Plan, Results, Validation
from ._progress import Progress
from ._traces import Trace
from ._values import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

Scenario: TypeAlias = Mapping[str, Any] | FilePath
Names: TypeAlias = str | Sequence[str]


def run(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    compare: str | None = None,
    theory: bool = True,
    output: FilePath | None = None,
    threads: int | None = None,
    progress: Progress = True,
) -> Results:
    """Simulates a scenario, with theory beside it. Ctrl-C stops it.

    Args:
        scenario: A dict, or the path of a JSON file. In a dict, NumPy's numbers and arrays,
            tuples and ranges count as numbers and lists.
        set: Keys to override, as in {"channel.sigma_db": 6, "sweep.relays": range(1, 6)}.
            None restores a key's default.
        compare: A swept key, or "key=baseline": gives each point's difference from the baseline.
        theory: False skips the theory, which can take seconds for hundreds of relays.
        output: A campaign's folder, which keeps each finished piece. The same call resumes.
        threads: How many to use; by default all cores. It changes no result.
        progress: False hides the bar that a terminal or a notebook shows after a second. A
            function takes its place, and is called with the share that is done.

    Raises:
        ScenarioError: The input has a mistake.
        RunError: The work could not be done.
    """
    options = {"compare": compare, "no_theory": not theory, "output": output, "threads": threads}
    return Results(_study("run", scenario, set, options, progress))


def theory(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    only: Names | None = None,
    threads: int | None = None,
    progress: Progress = True,
) -> Results:
    """Works out the theory alone, of the metrics in `only` or of all. The rest is as in `run`."""
    return Results(_study("theory", scenario, set, {"only": only, "threads": threads}, progress))


def validate(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    level: float | None = None,
    trace: FilePath | None = None,
    threads: int | None = None,
    progress: Progress = True,
) -> Validation:
    """Simulates, and judges whether simulation and refined theory agree.

    A disagreement raises nothing; see the result's `verdict`. The other keywords are as in `run`.

    Args:
        level: How often a correct simulator may fail the verdict; by default 0.001.
        trace: A JSON Lines trace to measure instead of simulating. If it breaks one of the
            protocol's invariants, that is a RunError.
    """
    options = {"level": level, "trace": trace, "threads": threads}
    return Validation(_study("validate", scenario, set, options, progress))


def plan(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    objective: Literal["throughput", "energy_efficiency", "fewest_relays"] | None = None,
    min_throughput_mbps: float | None = None,
    max_outage: float | None = None,
    min_delivery: float | None = None,
    max_delay_us: float | None = None,
    min_share: float | None = None,
    effort: float | None = None,
    max_relays: int | None = None,
    threads: int | None = None,
    progress: Progress = True,
) -> Plan:
    """Recommends how many relays to deploy, and where.

    The goals set the keys of the scenario's `plan` section. Goals that are not met raise nothing;
    see the result's `confirmed`. The other keywords are as in `run`.

    Args:
        objective: What to make best; by default the throughput.
        min_throughput_mbps: The least throughput.
        max_outage: The most relay outage.
        min_delivery: The least delivery ratio of every flow.
        max_delay_us: The longest 99th percentile of every flow's delay.
        min_share: Under fixed shadowing, the least share of deployments that meet the goals.
        effort: How many times the usual work may go into a close decision.
        max_relays: The most relays.
    """
    options = {
        "objective": objective,
        "min_throughput_mbps": min_throughput_mbps,
        "max_outage": max_outage,
        "min_delivery": min_delivery,
        "max_delay_us": max_delay_us,
        "min_share": min_share,
        "effort": effort,
        "max_relays": max_relays,
        "threads": threads,
    }
    return Plan(_study("plan", scenario, set, options, progress))


def trace(
    scenario: Scenario,
    *,
    set: Mapping[str, Any] | None = None,
    rounds: int | None = None,
    from_: int | None = None,
    round: int | None = None,
    outcome: Names | None = None,
    from_s: float | None = None,
    to_s: float | None = None,
    node: Names | None = None,
    point: int | None = None,
    give_up_after: int | None = None,
    progress: Progress = True,
) -> Trace:
    """Records some of the rounds that `run` simulates, or a window of time, in memory.

    The other keywords are as in `run`.

    Args:
        rounds: How many rounds; by default 3, or all of a script.
        from_: The round to start at, counted from 1.
        round: Just this round.
        outcome: Only rounds with all of these outcomes: direct, relayed, outage, collision,
            timeout or drop.
        from_s: Where a window of time begins, in place of rounds; by default at 0.
        to_s: Where that window ends.
        node: Only these nodes, and the frames that reach them.
        point: The point of a sweep, counted from 0.
        give_up_after: How many rounds may fail to match; by default a million.
    """
    options = {
        "rounds": rounds,
        "from": from_,
        "round": round,
        "outcome": outcome,
        "from_s": from_s,
        "to_s": to_s,
        "node": node,
        "point": point,
        "give_up_after": give_up_after,
    }
    return Trace(_study("trace", scenario, set, options, progress))


def fit(
    links: "FilePath | DataFrame",
    nodes: "FilePath | DataFrame",
    *,
    transmit_dbm: float = 0.0,
    floor_dbm: float | None = None,
    keep_links: bool = False,
    from_: Names | None = None,
    to: str | None = None,
    threads: int | None = None,
    progress: Progress = True,
) -> Fit:
    """Fits path loss and shadowing to measured signal strengths.

    The other keywords are as in `run`.

    Args:
        links: A CSV file or a DataFrame with the columns from, to and rssi_dbm.
        nodes: One with the columns name, x_m, y_m and optionally z_m.
        transmit_dbm: The power at which the measured signals were sent.
        floor_dbm: A missing pair was weaker than this; by default it was not measured.
        keep_links: The result's scenario lists the measured losses, and does not draw them.
        from_: The sources of that scenario's flows; by default the node furthest from `to`.
        to: Their destination; by default the first node.
    """
    inputs: dict[str, str] = {}

    def table(name: str, given: "FilePath | DataFrame") -> str:
        if isinstance(given, str | os.PathLike):
            return os.fspath(given)
        if not hasattr(given, "to_csv"):
            raise ScenarioError(f"error: {name} must be a DataFrame or the path of a CSV file")
        inputs[name] = given.to_csv(index=any(given.index.names))
        return name

    options = {
        "nodes": table("the nodes", nodes),
        "transmit_dbm": transmit_dbm,
        "floor_dbm": floor_dbm,
        "keep_links": keep_links,
        "from": from_,
        "to": to,
        "threads": threads,
        # The scenario's flags need one. Nothing is written.
        "output": "scenario.json",
    }
    return Fit(_call("fit", table("the links", links), inputs, options, progress))


def load(path: FilePath) -> Results:
    """Opens the results in a JSON file, or in a campaign's folder."""
    return Results(finish(_native.load(os.fspath(path))))


def _study(
    command: str,
    scenario: Scenario,
    overrides: Mapping[str, Any] | None,
    options: Mapping[str, Any],
    progress: Progress,
) -> Any:
    if isinstance(scenario, Mapping):
        name, inputs = "scenario", {"scenario": _values.scenario_text(scenario)}
    elif isinstance(scenario, str | os.PathLike):
        name, inputs = os.fspath(scenario), {}
    else:
        kind = type(scenario).__name__
        raise ScenarioError(f"error: a scenario is a dict or a path, and not of the type {kind}")
    options = {**options, "set": _values.assignments(overrides)}
    return _call(command, name, inputs, options, progress)


def _call(
    command: str, file: str, inputs: dict[str, str], options: Mapping[str, Any], progress: Progress
) -> Any:
    """`inputs` take the place of the files of their names."""
    arguments = [command, *_values.flags(options), "--", file]
    return finish(_native.command(arguments, inputs), progress)
