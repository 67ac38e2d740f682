"""What a run gives: joint values of a program's results, in columns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

SMALLEST_LISTED = 1e-12
"""An exact run lists every outcome more probable than this."""

WIDEST_MACHINE_VALUE = 62


@dataclass(frozen=True, eq=False)
class Distribution:
    """One row for each distinct outcome, in any order."""

    widths: dict[str, int]
    """Each result's number of bits, in the program's order."""
    values: dict[str, NDArray[Any]]
    """int64, or Python integers in an object array above WIDEST_MACHINE_VALUE bits."""
    probabilities: NDArray[np.float64]
    counts: NDArray[np.int64] | None = None
    """None for an exact run."""

    @property
    def shots(self) -> int | None:
        return None if self.counts is None else int(self.counts.sum())
