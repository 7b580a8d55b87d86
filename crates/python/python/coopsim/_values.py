"""From Python's and NumPy's values to the JSON and the flags that the command reads."""

import json
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

from ._errors import ScenarioError

FilePath: TypeAlias = str | os.PathLike[str]
# Far more than a scenario can use, and little enough for memory.
_LONGEST_RANGE = 1_000_000


def plain(value: Any, place: str) -> Any:
    """`value` in JSON's types. An error calls it by its key path, `place`."""
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        if value.ndim > 0:
            value = list(value)
        elif value.dtype.kind == "f":
            # A float32 of 0.1 means 0.1, and not 0.10000000149.
            value = float(str(value))
        else:
            value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, range) and value[_LONGEST_RANGE:]:
        raise ScenarioError(f"error: `{place}` has more than {_LONGEST_RANGE:,} values")
    prefix = f"{place}." if place else ""
    if isinstance(value, Mapping):
        pairs = ((_key(key), item) for key, item in value.items())
        return {key: plain(item, prefix + key) for key, item in pairs}
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return [plain(item, f"{prefix}{index}") for index, item in enumerate(value)]
    raise ScenarioError(
        f"error: `{place}` is of the type {type(value).__name__}; "
        "give a number, a string, a list, a tuple, a range, an array or a dict"
    )


def _key(key: object) -> str:
    """A sweep moves the keys of a tuple together."""
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


def scenario_text(scenario: Mapping[str, Any]) -> str:
    """With a line to each key, so that an error can quote just that line."""
    return json.dumps(plain(scenario, ""), indent=2, ensure_ascii=False)


def assignments(overrides: Mapping[str, Any] | None) -> list[str]:
    """What `--set` takes."""
    if not isinstance(overrides, Mapping | None):
        raise ScenarioError('error: `set` must be a dict, such as {"channel.sigma_db": 6}')
    items = plain(overrides or {}, "").items()
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in items]


def flags(options: Mapping[str, Any]) -> list[str]:
    """`None` and `False` leave a flag out, and a list repeats it."""
    words = []
    for name, given in options.items():
        flag, value = "--" + name.replace("_", "-"), plain(given, name)
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [f"{flag}={one}" for one in (value if isinstance(value, list) else [value])]
    return words
