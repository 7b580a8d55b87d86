"""Each function gives what the command prints."""

import json
import pickle
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import coopsim
from support import CHECKOUT, SCENARIOS, SURVEY, SWEEP, network, printed, printed_json, written


def assert_is_printed_by(output: coopsim.Results | coopsim.Plan | coopsim.Fit, *words: Any) -> None:
    for ending, form in {"json": "json", "csv": "csv", "txt": "table"}.items():
        output.save(f"saved.{ending}")
        assert Path(f"saved.{ending}").read_text() == printed(*words, f"--format={form}")
    assert f"{output}\n" == Path("saved.txt").read_text()
    assert pickle.loads(pickle.dumps(output)).to_dict() == json.loads(
        Path("saved.json").read_text()
    )


def test_run_takes_a_dict_or_a_path() -> None:
    expected = printed_json("run", written(SWEEP, "./-s.json"))
    for scenario in (SWEEP, "-s.json", Path("-s.json")):
        results = coopsim.run(scenario)
        assert (results.points, results.scenario) == (expected["points"], expected["scenario"])


def test_run_with_its_options() -> None:
    overrides = {"sweep.protocol": ("carq", "nccarq"), "name": "7", "sweep.relays": None}
    results = coopsim.run(SWEEP, set=overrides, compare="protocol=nccarq", theory=False, threads=1)
    sets = ['--set=sweep.protocol=["carq","nccarq"]', "--set=name=7", "--set=sweep.relays=null"]
    options = ["--compare=protocol=nccarq", "--no-theory"]
    assert_is_printed_by(results, "run", written(SWEEP), *sets, *options)


def test_theory() -> None:
    results = coopsim.theory(SWEEP, only=["relay_outage", "active_relays"])
    assert_is_printed_by(results, "theory", written(SWEEP), "--only=relay_outage,active_relays")


def test_validate() -> None:
    results = coopsim.validate(SWEEP, level=0.002)
    assert_is_printed_by(results, "validate", written(SWEEP), "--level=0.002")
    assert results.verdict["outcome"] == "agree"
    assert coopsim.validate(network()).verdict["outcome"] == "nothing_to_compare"


@pytest.mark.filterwarnings("ignore:the run is too short")
def test_validate_a_saved_trace() -> None:
    coopsim.trace({}, rounds=500).save("t.jsonl")
    results = coopsim.validate({}, trace=Path("t.jsonl"))
    assert_is_printed_by(results, "validate", written({}), "--trace=t.jsonl")


def test_plan() -> None:
    sites, overrides = SCENARIOS / "sites.json", {"run.rounds": 50_000}
    plan = coopsim.plan(sites, set=overrides, objective="fewest_relays", max_outage=0.55)
    options = ["--set=run.rounds=50000", "--objective=fewest_relays", "--max-outage=0.55"]
    assert_is_printed_by(plan, "plan", sites, *options, "--output=plan")
    assert plan.confirmed
    assert plan.recommended == json.loads(Path("saved.json").read_text())["recommended"]
    assert plan.scenario == json.loads(Path("plan/recommended.json").read_text())
    drawn = {name: figure.svg for name, figure in plan.figures().items()}
    assert drawn == {name: Path(f"plan/{name}.svg").read_text() for name in ["pareto", "map"]}


def test_a_plan_that_misses_its_goal_raises_nothing() -> None:
    plan = coopsim.plan({}, min_throughput_mbps=1000, max_relays=2)
    assert (plan.confirmed, plan.recommended, plan.scenario) == (False, None, None)


@pytest.mark.filterwarnings("ignore::coopsim.CoopsimWarning")
def test_fit_takes_paths_and_frames() -> None:
    links, nodes = SURVEY
    options: Any = {"transmit_dbm": 15, "floor_dbm": -88, "from_": ["barn", "gate"], "to": "office"}
    fit = coopsim.fit(links, nodes, keep_links=True, **options)
    flags = ["--transmit-dbm=15", "--floor-dbm=-88", "--from=barn,gate", "--to=office"]
    assert not any(Path().iterdir())
    assert_is_printed_by(
        fit, "fit", links, f"--nodes={nodes}", *flags, "--keep-links", "--output=site.json"
    )
    assert fit.scenario == json.loads(Path("site.json").read_text())
    assert fit.figures()["loss"].svg == Path("site-loss.svg").read_text()
    assert list(fit.parameters) == list(fit.to_frame()["parameter"])
    frames = pd.read_csv(links, skiprows=1), pd.read_csv(nodes, skiprows=1, index_col="name")
    of_frames = coopsim.fit(*frames, **options)
    assert of_frames.parameters == fit.parameters


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"rounds": 2, "from_": 7}, "--rounds=2 --from=7"),
        ({"round": 40, "node": ["A", "R2"]}, "--round=40 --node=A,R2"),
        ({"outcome": "collision", "rounds": 1}, "--outcome=collision --rounds=1"),
        ({"from_s": 0.001, "to_s": 0.004}, "--from-s=0.001 --to-s=0.004"),
    ],
)
def test_trace_in_each_format(options: dict[str, Any], flags: str) -> None:
    trace = coopsim.trace(SWEEP, point=1, **options)
    for ending in ["txt", "jsonl", "pcap", "svg", "html"]:
        trace.save(f"own.{ending}")
        printed("trace", written(SWEEP), "--point=1", *flags.split(), f"--output=theirs.{ending}")
        assert Path(f"own.{ending}").read_bytes() == Path(f"theirs.{ending}").read_bytes()
    assert str(trace) == Path("theirs.txt").read_text()


def test_stored_results_open() -> None:
    stored = CHECKOUT / "tests/stored/v1/results.json"
    expected = json.loads(stored.read_text())["points"][0]["simulated"]["throughput_mbps"]
    assert coopsim.load(stored).to_frame()["throughput_mbps"][0] == expected["mean"]


def test_a_campaign_opens_and_warns_of_damage() -> None:
    expected = printed_json("run", written(SWEEP))
    assert coopsim.run(SWEEP, output="campaign").to_dict() == expected
    assert coopsim.load("campaign").to_dict() == expected
    Path("campaign/results.json").unlink()
    piece = max(Path("campaign").rglob("*.*"), key=lambda path: len(path.parts))
    piece.write_bytes(piece.read_bytes()[:-9])
    with pytest.warns(coopsim.CoopsimWarning, match="^campaign.* is damaged"):
        assert coopsim.run(SWEEP, output="campaign").to_dict() == expected
