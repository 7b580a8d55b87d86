"""The command that cargo built, which the package is held to."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[3]
SCENARIOS = CHECKOUT / "scenarios"
SURVEY = (SCENARIOS / "survey/links.csv", SCENARIOS / "survey/nodes.csv")
REFERENCE = os.environ.get("COOPSIM_REFERENCE", str(CHECKOUT / "target/release/coopsim"))
# Only a test that has failed waits this long.
PATIENCE_S = 300

SWEEP: dict[str, Any] = {"run": {"rounds": 20_000}, "sweep": {"relays": [1, 3]}}
ENDLESS: dict[str, Any] = {"run": {"rounds": 1e12}}


def network(first: str = "hall", second: str = "shed") -> dict[str, Any]:
    places = {"gateway": [0, 0], first: [10, 5], second: [-12, 0]}
    return {
        "nodes": [{"name": name, "position_m": place} for name, place in places.items()],
        "channel": {"sigma_db": 0},
        "traffic": {"flows": [{"from": name, "to": "gateway"} for name in [first, second]]},
        "run": {"duration_s": 2},
    }


def written(scenario: dict[str, Any], name: str = "s.json") -> str:
    Path(name).write_text(json.dumps(scenario, indent=2))
    return name


def attempt(*arguments: object) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([REFERENCE, *map(str, arguments)], capture_output=True, check=False)


def printed(*arguments: object) -> str:
    done = attempt(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def printed_json(*arguments: object) -> Any:
    return json.loads(printed(*arguments, "--format=json"))
