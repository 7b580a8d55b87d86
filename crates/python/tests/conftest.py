import signal
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def heeded_ctrl_c() -> None:
    """A shell's background job ignores the signal, and so would Python and its children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
