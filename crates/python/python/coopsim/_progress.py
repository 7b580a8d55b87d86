"""Progress in a terminal or a notebook, once a call has proved to be long."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any, TypeAlias

Progress: TypeAlias = bool | Callable[[float], object]
_SHOWN_AFTER_S = 1.0
_BAR_CHARACTERS = 24


class Meter:
    """Shows nothing."""

    def show(self, done: float | None) -> None:
        """`done` is the share of the work that is done, if that is known."""

    def clear(self) -> None:
        """Makes room for other output."""


def meter(progress: Progress) -> Meter:
    """What the keyword `progress` asks for."""
    if callable(progress):
        return _Callback(progress)
    # A notebook has imported IPython already.
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if progress and hasattr(shell, "kernel"):
        return _Notebook()
    return _Terminal() if progress and sys.stderr and sys.stderr.isatty() else Meter()


class _Callback(Meter):
    def __init__(self, call: Callable[[float], object]) -> None:
        self._call = call

    def show(self, done: float | None) -> None:
        if done is not None:
            self._call(done)


class _Timed(Meter):
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._shown = ""

    def show(self, done: float | None) -> None:
        gone = time.monotonic() - self._start
        words = f"{timedelta(seconds=int(gone))} gone"
        if done:
            left = timedelta(seconds=round(min(gone * (1 - done) / done, 1e12)))
            words = f"{done:.0%}, {words}, about {left} left"
        if gone >= _SHOWN_AFTER_S and words != self._shown:
            self._draw(done, words)
            self._shown = words

    def clear(self) -> None:
        if self._shown:
            self._draw(None, "")
            self._shown = ""

    def _draw(self, done: float | None, words: str) -> None:
        raise NotImplementedError


class _Terminal(_Timed):
    _width = 0

    def _draw(self, done: float | None, words: str) -> None:
        if done is not None:
            words = f"[{'#' * int(done * _BAR_CHARACTERS):{_BAR_CHARACTERS}}] {words}"
        print(f"\r{words:{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(words)


class _Notebook(_Timed):
    _handle: Any = None

    def _draw(self, done: float | None, words: str) -> None:
        value = "" if done is None else f' value="{done:.3f}"'
        page = f"<progress{value}></progress> {words}" if words else ""
        bundle = {"text/plain": words, "text/html": page}
        if self._handle is None:
            display = sys.modules["IPython"].display.display
            self._handle = display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)
