"""Where things are in the checkout, and how a command ends when it cannot go on."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]


class ToolError(Exception):
    """One or more problems for the user to read, each an argument."""


def finish(main: Callable[[], int]) -> NoReturn:
    """Exits with the status that `main` returns, or with 2 and the problems that it raises."""
    try:
        status = main()
        sys.stdout.flush()
        sys.exit(status)
    except ToolError as error:
        for problem in error.args:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # Python flushes once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
