"""Values, mistakes and warnings."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import coopsim
from support import attempt, printed_json, written


def test_numpy_values_tuples_and_ranges_are_numbers_and_lists() -> None:
    given = {
        "name": Path("a/b"),
        "protocol": np.str_("carq"),
        "placement": {"a_m": (0, 0), "b_m": np.array([80, 0]), "relays_m": np.eye(2) * 40},
        "run": {"rounds": np.int32(20_000)},
        "sweep": {"run.seed": range(1, 3), "channel.sigma_db": np.array([4.1], dtype=np.float32)},
    }
    plain = {
        "name": "a/b",
        "protocol": "carq",
        "placement": {"a_m": [0, 0], "b_m": [80, 0], "relays_m": [[40, 0], [0, 40]]},
        "run": {"rounds": 20_000},
        "sweep": {"run.seed": [1, 2], "channel.sigma_db": [4.1]},
    }
    assert coopsim.theory(given).to_dict() == printed_json("theory", written(plain))
    with pytest.warns(coopsim.CoopsimWarning, match="`run.extend_warmup` has no effect"):
        coopsim.theory({"run": {"extend_warmup": np.bool_(False)}})
    counts = coopsim.theory({}, set={"sweep.relays": np.linspace(1, 3, 3)})
    assert [point["parameters"]["relays"] for point in counts.points] == [1, 2, 3]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: coopsim.run({"channel": {"sigma": 4}}), "run scenario"),
        (lambda: coopsim.run("scenario"), "run scenario"),
        (lambda: coopsim.run("missing.json"), "run missing.json"),
        (lambda: coopsim.run({}, set={"relays": -1}), "run s.json --set=relays=-1"),
        (lambda: coopsim.theory({}, only="speed"), "theory s.json --only=speed"),
        (lambda: coopsim.plan({}, max_outage=2), "plan s.json --max-outage=2"),
        (lambda: coopsim.trace({}, node="Z"), "trace s.json --node=Z"),
        (lambda: coopsim.fit("s.json", "s.json"), "fit s.json --nodes=s.json"),
    ],
)
def test_a_mistake_has_the_commands_message(call: Callable[[], object], words: str) -> None:
    written({"channel": {"sigma": 4}}, "scenario")
    written({})
    with pytest.raises(coopsim.ScenarioError) as caught:
        call()
    assert isinstance(caught.value, ValueError)
    done = attempt(*words.split())
    assert (done.returncode, done.stderr.decode()) == (2, f"{caught.value}\n")


ANYTHING: Any = [1, 2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: coopsim.run(ANYTHING), "a dict or a path"),
        (lambda: coopsim.run({}, set=ANYTHING), "`set` must be a dict"),
        (lambda: coopsim.run({"sweep": {"relays": [{1}]}}), "`sweep.relays.0` is of the type set"),
        (lambda: coopsim.run({"sweep": {"relays": range(10**30)}}), "`sweep.relays` has more"),
        (lambda: coopsim.run({"channel": {"sigma_db": np.nan}}), "NaN"),
        (lambda: coopsim.run({}, threads=0), "--threads.*1..=1024$"),
        (lambda: coopsim.trace({}, rounds=2, to_s=1), "cannot be used with"),
        (lambda: coopsim.fit(pd.DataFrame({"from": ["a"]}), ANYTHING), "the nodes must be"),
        (lambda: coopsim.load("missing.json"), "cannot read missing.json: No such file"),
        (lambda: coopsim.load(written({})), "holds no results"),
        (lambda: coopsim.theory({}).to_frame(per=ANYTHING[0]), "point, flow, node"),
        (lambda: coopsim.theory({}).figure("throughput"), "throughput_mbps"),
        (lambda: coopsim.theory({}).figure("delay_p99_us"), "nothing to draw"),
        (lambda: coopsim.theory({}).figures(set={"relays": 2}), "only `report`"),
        (lambda: coopsim.theory({}).save("results.xlsx"), r"\.json, \.csv or \.txt"),
    ],
)
def test_a_mistake_names_its_cause(call: Callable[[], object], cause: str) -> None:
    with pytest.raises(coopsim.ScenarioError, match=cause):
        call()


def test_work_that_fails_is_no_mistake_in_the_input() -> None:
    with pytest.raises(coopsim.RunError, match="none matches"):
        coopsim.trace({}, outcome="drop", give_up_after=10)


def test_warnings_are_the_commands_and_point_to_the_caller() -> None:
    scenario = {"channel": {"time_correlation": 0.999}, "run": {"rounds": 2000}}
    with pytest.warns(coopsim.CoopsimWarning) as caught:
        coopsim.run(scenario)
    lines = attempt("run", written(scenario)).stderr.decode().splitlines()
    expected = [line for line in lines if line.startswith("warning: ")]
    assert [f"warning: {warning.message}" for warning in caught] == expected
    assert {warning.filename for warning in caught} == {__file__}
