"""Waits for the Rust code, and meanwhile heeds Ctrl-C and passes on what it has to say."""

import inspect
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ._errors import CoopsimWarning, RunError, ScenarioError
from ._native import Job
from ._progress import Meter, Progress, meter

_Answer = TypeVar("_Answer")
_LOOK_EVERY_S = 0.1
# Work that takes longer to reach a point at which it can stop gets there in the background.
_WIND_DOWN_S = 0.5


def finish(job: "Job[_Answer]", progress: Progress = True) -> _Answer:
    """The answer of `job`. Any exception, such as that of Ctrl-C, calls it off."""
    shown = Meter()
    try:
        shown = meter(progress)
        while (answer := job.wait(_LOOK_EVERY_S)) is None:
            _pass_on(job, shown)
            shown.show(job.done())
    except BaseException as error:
        job.halt()
        if isinstance(error, ScenarioError | RunError):
            _pass_on(job, shown)
        else:
            with suppress(ScenarioError, RunError):
                job.wait(_WIND_DOWN_S)
        raise
    finally:
        shown.clear()
    _pass_on(job, shown)
    if callable(progress):
        progress(1.0)
    return answer


def _pass_on(job: "Job[Any]", shown: Meter) -> None:
    for message in job.take_messages():
        shown.clear()
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: "), CoopsimWarning, _caller_level())
        else:
            print(message, file=sys.stderr)


def _caller_level() -> int:
    """The `stacklevel` at which a warning points to the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    return level
