"""Tables for pandas, which is imported only when one is asked for."""

import io
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# A node may be called 007.
_TEXT_COLUMNS = ["name", "from", "to", "via", "node", "sites", "doubtful"]


def of_csv(csv: bytes) -> "DataFrame":
    """With every digit kept, and with only an empty cell as a missing value."""
    _require_pandas()
    import pandas as pd

    # From 3.1 on, pandas always keeps every digit, and warns when it is asked to.
    version = tuple(map(int, pd.__version__.split(".")[:2]))
    exactly: dict[str, Any] = {} if version >= (3, 1) else {"float_precision": "round_trip"}
    frame: DataFrame = pd.read_csv(
        io.BytesIO(csv),
        dtype=dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **exactly,
    )
    return frame


def of_records(records: list[dict[str, Any]]) -> "DataFrame":
    """Whole numbers stay whole in columns with gaps, for a float cannot hold every picosecond."""
    _require_pandas()
    import pandas as pd

    names = dict.fromkeys(name for record in records for name in record)
    cells = {name: [record.get(name) for record in records] for name in names}
    columns = {name: pd.Series(column, dtype=_dtype(column)) for name, column in cells.items()}
    return pd.DataFrame(columns)


def _dtype(column: list[Any]) -> Any:
    types = {type(cell) for cell in column if cell is not None}
    if types == {int}:
        return "Int64"
    return "boolean" if types == {bool} else None


def _require_pandas() -> None:
    if find_spec("pandas") is None:
        message = "to_frame() needs pandas; install it with `pip install pandas`"
        raise ModuleNotFoundError(message, name="pandas")
