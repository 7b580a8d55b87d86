"""maturin, called in crates/python, for a pip that was given the repository's root."""

import os
from pathlib import Path

from maturin import (  # type: ignore[import-untyped]
    build_editable,
    build_sdist,
    build_wheel,
    get_requires_for_build_wheel,
)

__all__ = ["build_editable", "build_sdist", "build_wheel", "get_requires_for_build_wheel"]

os.chdir(Path(__file__).resolve().parent.parent / "crates/python")
