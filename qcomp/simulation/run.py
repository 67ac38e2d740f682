"""Running a program from the all-zero state."""

import numpy as np

from qcomp.ir.distribution import SMALLEST_LISTED, WIDEST_MACHINE_VALUE, Distribution
from qcomp.simulation import plain


def simulate(program, *, shots, seed, precision="double"):
    plain.check_bound(program)
    program = program.measured()
    found = plain.probabilities(program)
    weights, counts = np.array(list(found.values())), None
    if shots is not None:
        counts = np.random.default_rng(seed).multinomial(shots, weights / weights.sum())
        weights = counts / shots
    kept = weights > SMALLEST_LISTED
    widths = {result.name: len(result.indices) for result in program.results}
    values = {
        name: np.array(
            [key[i] for key in found], dtype=object if width > WIDEST_MACHINE_VALUE else np.int64
        )[kept]
        for i, (name, width) in enumerate(widths.items())
    }
    return Distribution(widths, values, weights[kept], None if counts is None else counts[kept])
