"""The `coopsim` command."""

import os
import signal
import sys
from pathlib import Path

from . import _native


def main() -> int:
    """Runs the command on this process's arguments, and returns its exit status."""
    # Python's handler would only take note of Ctrl-C until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Slurm's jobs run this same program, even if its environment is not on PATH.
    if (program := Path(sys.argv[0])).name == "coopsim":
        os.environ.setdefault("COOPSIM", str(program.absolute()))
    return _native.main(["coopsim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
