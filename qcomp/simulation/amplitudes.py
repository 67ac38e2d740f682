"""Small facts about arrays of amplitudes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcomp.ir.evaluation import Column

ROW = 256
"""So many squares can be summed in single precision without loss."""


def probabilities_of(amplitudes: NDArray[Any]) -> NDArray[np.float64]:
    squares = np.square(amplitudes.real, dtype=np.float64)
    squares += np.square(amplitudes.imag, dtype=np.float64)
    return np.asarray(squares)


def weights_of_rows(rows: NDArray[Any]) -> NDArray[np.float64]:
    """Each contiguous row's squared norm. BLAS would round differently on each number of cores."""
    parts = rows.view(rows.real.dtype)
    return np.asarray(np.einsum("...i,...i->...", parts, parts), dtype=np.float64)


def weight_of(tensor: NDArray[Any]) -> float:
    """The squared norm of an array whose size is a power of 2."""
    rows = np.ascontiguousarray(tensor).reshape(-1, min(ROW, tensor.size))
    return float(weights_of_rows(rows).sum())


def differ_by_a_phase(first: NDArray[Any], second: NDArray[Any], tolerance: float) -> bool:
    """Whether two normalised vectors are the same state."""
    if abs(abs(first[0]) - abs(second[0])) > tolerance:
        return False
    overlap = np.sum(second.conj() * first)
    return bool(abs(overlap) > 0.5 and np.abs(first - overlap * second).max() <= tolerance)


def sampled(
    values: Column, weights: Column, shots: int, generator: np.random.Generator
) -> tuple[Column, Column]:
    """The values that some shot gives, and how many shots give each."""
    counts = generator.multinomial(shots, weights / weights.sum())
    return values[counts > 0], counts[counts > 0]
