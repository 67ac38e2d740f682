"""What a unitary program does to a given state. Top-level qubit i is bit i of an index."""

import numpy as np

from qcomp.simulation import plain
from qcomp.simulation.errors import TooLarge


def evolve_dense(program, vector):
    plain.check_bound(program)
    vector = np.asarray(vector, dtype=np.complex128)
    indices = np.flatnonzero(vector)
    keys, amplitudes = plain.evolve(program.body, plain.keys_of(program, indices), vector[indices])
    after = np.zeros_like(vector)
    after[keys.astype(np.int64)] = amplitudes
    return after


def evolve_sparse(program, terms, most_terms=None):
    plain.check_bound(program)
    start = np.array(list(terms.values()), dtype=np.complex128)
    keys, amplitudes = plain.evolve(program.body, plain.keys_of(program, list(terms)), start)
    if most_terms is not None and len(keys) > most_terms:
        raise TooLarge(f"the state has more than {most_terms} terms")
    return dict(zip(keys.tolist(), amplitudes.tolist(), strict=True))
