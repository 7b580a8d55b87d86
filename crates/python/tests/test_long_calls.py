"""Ctrl-C, threads and progress."""

import os
import pty
import random
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pytest

import coopsim
from support import ENDLESS, PATIENCE_S, SWEEP, printed_json, written


def large_fit() -> object:
    draw = random.Random(1).uniform
    nodes = [{"name": one, "x_m": draw(0, 500), "y_m": draw(0, 500)} for one in range(400)]
    links = [{"from": a, "to": b, "rssi_dbm": draw(-90, -60)} for a in range(400) for b in range(a)]
    return coopsim.fit(pd.DataFrame(links), pd.DataFrame(nodes), threads=1)


def workers() -> list[Path]:
    def is_worker(name: Path) -> bool:
        try:
            return name.read_text() == "coopsim\n"
        except OSError:
            return False

    return [name for name in Path("/proc/self/task").glob("*/comm") if is_worker(name)]


def until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    "call",
    [
        lambda: coopsim.run(ENDLESS),
        lambda: coopsim.run(ENDLESS, output="campaign"),
        lambda: coopsim.validate(ENDLESS),
        lambda: coopsim.theory(
            {"relays": 100, "sweep": {"channel.correlation": {"from": 0, "to": 0.9, "step": 1e-3}}}
        ),
        lambda: coopsim.plan(
            {"traffic": {"arrivals": "poisson", "packets_per_s": 100}},
            max_relays=200,
            max_delay_us=1e5,
        ),
        lambda: coopsim.trace({}, outcome="drop", give_up_after=10**12),
        large_fit,
    ],
    ids=["run", "campaign", "validate", "theory", "plan", "trace", "fit"],
)
def test_ctrl_c_ends_the_work_and_a_later_run_is_unharmed(call: Callable[[], object]) -> None:
    # This thread gets to run only if the call releases the interpreter.
    def press() -> None:
        until(workers)
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)

    until(lambda: not workers())
    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    until(lambda: not workers())
    assert coopsim.run(SWEEP).points == printed_json("run", written(SWEEP))["points"]


def test_a_function_is_told_of_progress_and_can_end_the_run() -> None:
    shares: list[float] = []

    def note(share: float) -> None:
        shares.append(share)
        if len(set(shares)) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        coopsim.run(ENDLESS, progress=note)
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 1
    coopsim.run(SWEEP, progress=shares.append)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    "words", [["-c", "import coopsim; coopsim.run('s.json')"], ["-m", "coopsim", "run", "s.json"]]
)
def test_a_terminal_shows_progress_until_ctrl_c(words: list[str]) -> None:
    written(ENDLESS)
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([sys.executable, *words], stderr=terminal, env=environment) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"left" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_S) == -signal.SIGINT
        finally:
            process.kill()
            os.close(screen)
    assert b"0%" in shown
