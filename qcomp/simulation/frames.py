"""Choosing the basis in which each qubit of a sparse state is written.

A compiled circuit turns its wires to and fro between two-qubit gates. Written in the computational
basis, each turned wire would double the terms; written in a basis that turns with it, none does.
"""

import numpy as np

from qcomp.ir.gates import Matrix
from qcomp.simulation.multiplexer import IDENTITY

_SAMPLE = 32
_EQUAL_WEIGHTS = 1e-7


def sparsest_frames(
    rows: Matrix, low: Matrix, high: Matrix, negligible: float
) -> tuple[Matrix, Matrix]:
    """Bases for two qubits in which few of these amplitudes remain, each row having their four.

    The choice is among the computational basis (IDENTITY itself), the qubit's present frame and the
    Schmidt basis of the heaviest row; a tie goes to the earliest.
    """
    sample = rows[:: -(-len(rows) // _SAMPLE)].reshape(-1, 2, 2)
    schmidt_low, schmidt_high = _schmidt_bases(sample[np.abs(sample).argmax() // 4])
    lows, highs = (IDENTITY, low, schmidt_low), (IDENTITY, high, schmidt_high)
    turned = np.einsum("ahi,ghl->aigl", np.conj(highs), sample) @ np.conj(lows)[:, None, None]
    counts = (np.abs(turned) > negligible).reshape(9, -1).sum(axis=1)
    best_low, best_high = divmod(int(counts.argmin()), 3)
    return lows[best_low], highs[best_high]


def _schmidt_bases(amplitudes: Matrix) -> tuple[Matrix, Matrix]:
    high, weights, low = np.linalg.svd(amplitudes)
    if weights[0] - weights[1] < _EQUAL_WEIGHTS * weights[0]:
        # Any basis serves for one qubit, so keep the one that later gates are likeliest to want.
        return (high @ low).T, IDENTITY
    return low.T, high
