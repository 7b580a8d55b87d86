"""Builds the driver, runs it over several seeds, and estimates the metrics from its counts."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from estimate import Estimate
from project import ROOT, Json, ToolError
from translation import Network

_SOURCES = Path(__file__).with_name("driver")
_DRIVER = ROOT / "target/ns3/driver"
_LIBRARIES = ("wifi", "propagation", "mobility", "network", "core")
_INSTALL = "tools/apt-install g++ libns3-dev libgsl-dev libsqlite3-dev"

# By the names in coopsim's results.
Metrics = dict[str, Estimate | None]


@dataclass(frozen=True)
class Runs:
    """How to run ns-3: once per seed, for `seconds` after the warm-up."""

    seeds: range
    seconds: float
    warmup_s: float
    mended: bool


def simulate(network: Network, runs: Runs) -> tuple[Metrics, list[Metrics]]:
    """The metrics of the whole network, and those of each flow."""
    counts = [run(network, runs, seed)["flows"] for seed in runs.seeds]
    for flows in counts:
        for flow, payload in zip(flows, network.payload_bytes, strict=True):
            flow["megabits"] = flow["delivered"] * payload * 8e-6
    each = [[[flow] for flow in over_runs] for over_runs in zip(*counts, strict=True)]
    return _metrics(counts, runs.seconds), [_metrics(one, runs.seconds) for one in each]


def _build() -> None:
    changed = max(source.stat().st_mtime for source in _SOURCES.iterdir())
    if _DRIVER.exists() and _DRIVER.stat().st_mtime > changed:
        return
    print("Building the ns-3 driver.", file=sys.stderr)
    _DRIVER.parent.mkdir(parents=True, exist_ok=True)
    # Another comparison may be starting the driver meanwhile.
    partial = _DRIVER.with_suffix(f".{os.getpid()}")
    command = ["g++", "-std=c++17", "-O2", "-DNDEBUG", "-Wall", "-Wextra"]
    command += [str(_SOURCES / "main.cc"), "-o", str(partial)]
    try:
        subprocess.run(command + [f"-lns3-{name}" for name in _LIBRARIES], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise ToolError(
            f"cannot build the driver for ns-3 3.37; on Debian, run `{_INSTALL}`"
        ) from error
    partial.replace(_DRIVER)


def run(network: Network, runs: Runs, seed: int) -> Json:
    """What the driver prints for one seed: the counts of its `flows`, and `cpu_s`."""
    _build()
    done = subprocess.run(
        [_DRIVER, f"--stock={int(not runs.mended)}"],
        input=f"{network.text}run {runs.warmup_s} {runs.seconds} {seed}\n",
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise ToolError(f"ns-3 ended with status {done.returncode} at seed {seed}")
    output: Json = json.loads(done.stdout)
    return output


def _metrics(counts: Sequence[Sequence[Json]], seconds: float) -> Metrics:
    """The metrics of some flows together, from their `counts` in each run."""

    def sums(key: str) -> list[float]:
        return [sum(flow[key] for flow in flows) for flows in counts]

    delivery = Estimate.from_runs(sums("delivered"), sums("generated"))
    if delivery and delivery.mean > 1:  # packets left over from the warm-up
        delivery = Estimate(1, delivery.ci95)
    return {
        "throughput_mbps": Estimate.from_runs(sums("megabits"), [seconds] * len(counts)),
        "delivery_ratio": delivery,
        "delay_mean_us": Estimate.from_runs(sums("delay_sum_us"), sums("delivered")),
    }
