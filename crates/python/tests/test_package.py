"""What the wheel holds, and the files that must stay in step with the workspace's."""

import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path
from typing import Any

import pytest

import coopsim
from support import CHECKOUT, attempt, printed


def toml(path: str) -> dict[str, Any]:
    return tomllib.loads((CHECKOUT / path).read_text())


def test_the_wheel_holds_its_types_and_licences() -> None:
    files = {path.name: path for path in metadata.files("coopsim") or []}
    assert {"py.typed", "_native.pyi", "_native.abi3.so"} <= files.keys()
    assert files["LICENSE"].read_text() == (CHECKOUT / "LICENSE").read_text()
    assert files["NOTICES"].read_text() == printed("notices")
    assert "\npyo3 " in files["NOTICES"].read_text()
    assert printed("--version") == f"coopsim {coopsim.__version__}\n"


@pytest.mark.parametrize(
    "words", ["", "help run", "init --list", "run \udcff.json", "run --fast", "schema"]
)
def test_the_installed_command_is_the_command(words: str) -> None:
    command = [str(Path(sys.executable).with_name("coopsim")), *words.split()]
    own, theirs = subprocess.run(command, capture_output=True, check=False), attempt(*words.split())
    assert (own.stdout, own.stderr) == (theirs.stdout, theirs.stderr)
    assert own.returncode == theirs.returncode


def test_it_is_built_as_the_command_is_but_unwinds() -> None:
    expected = toml("Cargo.toml")["profile"]
    expected["release"]["panic"] = "unwind"
    assert toml("crates/python/Cargo.toml")["profile"] == expected


def test_it_has_the_commands_versions_of_its_libraries() -> None:
    own, theirs = (
        {(package["name"], package["version"]) for package in toml(path)["package"]}
        for path in ["crates/python/Cargo.lock", "Cargo.lock"]
    )
    shared = {name for name, _ in theirs}
    assert {package for package in own if package[0] in shared} <= theirs
    assert "pyo3" not in shared
