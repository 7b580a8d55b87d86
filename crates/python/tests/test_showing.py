"""Frames, tables, pictures and saved files."""

import csv
import io
import json
import re
import sys
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import pandas as pd
import pytest

import coopsim
from support import SWEEP, network, printed, written


@pytest.mark.filterwarnings("ignore:the run is too short:coopsim.CoopsimWarning")
@pytest.mark.parametrize("per", ["point", "flow", "node"])
def test_a_frame_has_each_cell_of_the_csv(per: Literal["point", "flow", "node"]) -> None:
    scenario = network("NA", "007") | {"sweep": {"traffic.payload_bytes": [200, 1000]}}
    frame = coopsim.run(scenario).to_frame(per)
    text = printed("run", written(scenario), "--format=csv", f"--per={per}")
    header, *rows = csv.reader(io.StringIO(text))
    assert list(frame.columns) == header
    for own, row in zip(frame.itertuples(index=False), rows, strict=True):
        for name, value, cell in zip(header, own, row, strict=True):
            is_text = name in {"from", "to", "node", "doubtful"}
            assert value == (cell if is_text else float(cell)) if cell else pd.isna(value)


def test_a_traces_frame_keeps_every_picosecond() -> None:
    scenario = {"protocol": "dcf", "traffic": {"arrivals": "poisson", "packets_per_s": 0.001}}
    trace = coopsim.trace(scenario, from_=500, rounds=5)
    lines = printed("trace", written(scenario), "--from=500", "--rounds=5", "--format=jsonl")
    assert trace.records == [json.loads(line) for line in lines.splitlines()[1:-1]]
    ends = [record["end_ps"] for record in trace.records if "end_ps" in record]
    assert any(float(end) != end for end in ends)
    assert trace.to_frame()["end_ps"].dropna().tolist() == ends


def test_without_pandas_only_frames_are_missing(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "pandas", None)
    for output in (coopsim.theory({}), coopsim.trace({})):
        with pytest.raises(ImportError, match="pip install pandas"):
            output.to_frame()


def test_a_notebooks_table_has_the_commands_words_and_no_users_markup() -> None:
    scenario = network("<script>x</script>", "a&b") | {"name": '<img src="x">'}
    page = ElementTree.fromstring(coopsim.run(scenario)._repr_html_())
    tags = {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert {part.tag for part in page.iter()} == tags
    assert " ".join(page.itertext()).split() == printed("run", written(scenario)).split()


def test_a_long_table_says_what_it_leaves_out() -> None:
    sweep = {"sweep": {"channel.direct_snr_db": range(70)}}
    page = coopsim.theory(sweep, only="direct_outage")._repr_html_()
    assert page.count("<tr>") == 61
    assert "10 more rows" in page


def test_figures_are_those_of_the_report() -> None:
    printed("report", written(SWEEP), "--output=report")
    figures = coopsim.run(SWEEP).figures()
    expected = {path.stem: path.read_text() for path in Path("report").glob("*.svg")}
    assert {name: figure.svg for name, figure in figures.items()} == expected
    assert (figures._repr_html_() or "").count("<img") == len(expected) > 0


def test_a_figure_of_ones_own_is_saved_in_each_format() -> None:
    keys = {"metric": "delay_mean_us", "y_scale": "log"}
    printed("report", written(SWEEP | {"report": {"figures": [keys]}}), "--output=report")
    results = coopsim.run(SWEEP)
    figure = results.figure(**keys)
    for ending in ["svg", "csv", "PDF"]:
        figure.save(Path(f"delay.{ending}"))
    for ending in ["svg", "csv"]:
        expected = Path(f"report/{figure.name}.{ending}").read_text()
        assert Path(f"delay.{ending}").read_text() == expected
    assert re.match(rb"%PDF-.*/FontFile", Path("delay.PDF").read_bytes(), re.DOTALL)
    assert set(results.to_frame()["delay_mean_us"]) <= set(figure.to_frame()["value"])


def test_a_trace_too_long_to_chart_still_shows() -> None:
    assert coopsim.trace({})._repr_svg_() == printed("trace", written({}), "--format=svg")
    trace = coopsim.trace({"relays": 100}, rounds=600)
    assert trace._repr_svg_() is None
    assert "600 rounds" in repr(trace)
    with pytest.raises(coopsim.ScenarioError, match="a chart of this network holds at most"):
        trace.figure()


def test_saving_replaces_only_its_own_files_unless_told() -> None:
    results = coopsim.theory(written({}))
    coopsim.theory({"relays": 1}).save("results.json")
    results.save("results.json")
    assert coopsim.load("results.json").points == results.points
    Path("results.json").write_text("edited")
    for name, content in {"s.json": "{}", "results.json": "edited"}.items():
        with pytest.raises(FileExistsError, match="overwrite=True"):
            results.save(name)
        assert Path(name).read_text() == content
        results.save(name, overwrite=True)
        assert coopsim.load(name).points == results.points
    coopsim.theory({"relays": 1}).save("results.json")
