"""Calls the coopsim binary: $COOPSIM, or else the checkout's release build."""

import json
import os
import subprocess
from collections.abc import Sequence

from project import ROOT, Json, ToolError


def resolve(file: str, overrides: Sequence[str]) -> Json:
    """The scenario in `file`, with the `KEY=VALUE` overrides and every default filled in."""
    return _call(["check", "--resolved", *(f"--set={one}" for one in overrides), "--", file])


def simulate(scenario: Json, threads: int | None = None) -> Json:
    """The results for a scenario without a sweep: its one point."""
    options = [] if threads is None else [f"--threads={threads}"]
    results = _call(["run", "-", "--format=json", "--no-theory", *options], json.dumps(scenario))
    point: Json = results["points"][0]
    return point


def _call(arguments: Sequence[str], stdin: str | None = None) -> Json:
    binary = os.environ.get("COOPSIM") or ROOT / "target/release/coopsim"
    try:
        done = subprocess.run(
            [binary, *arguments], input=stdin, capture_output=True, text=True, check=False
        )
    except OSError as error:
        raise ToolError(
            f"cannot start {binary}: {error.strerror}; run `cargo build --release`, or set COOPSIM"
        ) from error
    if done.returncode != 0:
        message = done.stderr.strip().removeprefix("error: ")
        raise ToolError(message or f"coopsim ended with status {done.returncode}")
    output: Json = json.loads(done.stdout)
    return output
