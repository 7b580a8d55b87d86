"""Means with 95% intervals, and their differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from project import Json

# Student's t at 97.5%, for 1 to 5 degrees of freedom.
_STUDENT = (12.706, 4.303, 3.182, 2.776, 2.571)


@dataclass(frozen=True)
class Estimate:
    """A mean, and the half-width of its 95% interval: NaN if that is unknown."""

    mean: float
    ci95: float

    @classmethod
    def from_results(cls, value: Json | None) -> Self | None:
        """An estimate as coopsim's results give it."""
        if value is None:
            return None
        return cls(value["mean"], math.nan if value.get("ci95") is None else value["ci95"])

    @classmethod
    def from_runs(cls, amounts: Sequence[float], bases: Sequence[float]) -> Self | None:
        """The ratio of two sums over at least two independent runs, if the second is not zero."""
        runs, base = len(bases), sum(bases)
        if base == 0:
            return None
        mean = sum(amounts) / base
        if sum(one > 0 for one in bases) == 1:
            return cls(mean, math.nan)
        squares = sum((a - mean * b) ** 2 for a, b in zip(amounts, bases, strict=True))
        return cls(mean, _student(runs - 1) * math.sqrt(squares * runs / (runs - 1)) / base)

    def percent_above(self, other: Self) -> Self | None:
        """How far this lies above an independent estimate, in percent of that one."""
        if other.mean == 0:
            return None
        ratio = self.mean / other.mean
        half_width = math.hypot(self.ci95, ratio * other.ci95) / other.mean
        return type(self)(100 * (ratio - 1), 100 * half_width)


def _student(freedom: int) -> float:
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1]
    # Abramowitz and Stegun, 26.7.5.
    return 1.96 + 2.372 / freedom + 2.823 / freedom**2 + 2.556 / freedom**3
