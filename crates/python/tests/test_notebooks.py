"""The package in a Jupyter kernel."""

from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from support import CHECKOUT, ENDLESS, PATIENCE_S

# nbformat has no types.
FORMAT: Any = nbformat


def outputs(notebook: Any) -> list[Any]:
    NotebookClient(notebook, timeout=PATIENCE_S, kernel_name="python3").execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_example_runs_from_top_to_bottom() -> None:
    notebook = FORMAT.read(CHECKOUT / "examples/first-study.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    shown = outputs(notebook)
    assert [output.text for output in shown if output.output_type == "stream"] == []
    results = [output.data for output in shown if output.output_type == "execute_result"]
    kinds = ["table" if "<table" in data.get("text/html", "") else min(data) for data in results]
    assert kinds == ["table", "table", "image/svg+xml", "image/svg+xml", "table", "table"]
    assert Path("throughput.pdf").read_bytes().startswith(b"%PDF")


def test_a_bar_shows_until_the_stop_button_and_then_goes() -> None:
    cell = f"""
import os, signal, coopsim
shown = []
def press_stop(message):
    shown.append(message["content"]["data"]["text/html"])
    if len(shown) == 2:
        os.kill(os.getpid(), signal.SIGINT)
    return message
get_ipython().display_pub.register_hook(press_stop)
try:
    coopsim.run({ENDLESS})
except KeyboardInterrupt:
    print(shown[1])
"""
    bar, said = outputs(FORMAT.v4.new_notebook(cells=[FORMAT.v4.new_code_cell(cell)]))
    assert said.text.startswith("<progress value=")
    assert bar.data["text/html"] == ""
