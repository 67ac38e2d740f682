"""A plain state-vector machine. It shares no code with qcomp.

A step maps one branch to a list of branches. A branch is the classical bits as an integer, and a
state whose squared norm is the branch's probability.
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np

NEGLIGIBLE = 1e-14
MOST_BRANCHES = 600


class TooLarge(Exception):
    """Checking this would take too long to be worth it."""


@lru_cache(maxsize=512)
def grouped(size, qubits):
    """The indices of a state, with one row for each value of `qubits`."""
    indices = np.arange(size)
    values = sum((indices >> qubit & 1) << place for place, qubit in enumerate(qubits))
    return np.argsort(values, kind="stable").reshape(2 ** len(qubits), -1)


def applied(matrix, qubits, state):
    rows = grouped(len(state), tuple(qubits))
    result = np.empty_like(state)
    result[rows] = matrix @ state[rows]
    return result


def applied_to_terms(matrix, qubits, terms):
    """The same for a state that is a dict of its few amplitudes."""
    patterns = [0]
    for qubit in qubits:
        patterns += [pattern | 1 << qubit for pattern in patterns]
    columns = {
        old: [(old ^ new, entry) for new, entry in zip(patterns, column, strict=True) if entry]
        for old, column in zip(patterns, matrix.T.tolist(), strict=True)
    }
    result = defaultdict(complex)
    for index, amplitude in terms.items():
        for flips, entry in columns[index & patterns[-1]]:
            result[index ^ flips] += entry * amplitude
    return {index: amplitude for index, amplitude in result.items() if abs(amplitude) > 1e-10}


def gate(matrix, qubits):
    return lambda bits, state: [(bits, applied(matrix, qubits, state))]


def outcomes(qubit, state):
    for value, row in enumerate(grouped(len(state), (qubit,))):
        if np.vdot(state[row], state[row]).real > NEGLIGIBLE:
            yield value, row


def measure(qubit, bit):
    def step(bits, state):
        for value, row in outcomes(qubit, state):
            collapsed = np.zeros_like(state)
            collapsed[row] = state[row]
            yield bits & ~(1 << bit) | value << bit, collapsed

    return step


def reset(qubit):
    def step(bits, state):
        for _, row in outcomes(qubit, state):
            collapsed = np.zeros_like(state)
            collapsed[row & ~(1 << qubit)] = state[row]
            yield bits, collapsed

    return step


def run(steps, branches):
    for step in steps:
        branches = [after for bits, state in branches for after in step(bits, state)]
        if len(branches) > MOST_BRANCHES:
            raise TooLarge
    return branches


def distribution(branches, results, last_measured=()):
    """Keyed by the values of `results`, each a list of bits, after measuring (qubit, bit) pairs."""
    total = defaultdict(float)
    for bits, state in branches:
        rows = (
            grouped(len(state), tuple(qubit for qubit, _ in last_measured))
            if last_measured
            else None
        )
        weights = np.abs(state) ** 2
        weights = weights[rows].sum(axis=1) if last_measured else [weights.sum()]
        for value in np.flatnonzero(np.array(weights) > NEGLIGIBLE).tolist():
            for place, (_, bit) in enumerate(last_measured):
                bits = bits & ~(1 << bit) | (value >> place & 1) << bit
            key = (sum((bits >> bit & 1) << i for i, bit in enumerate(r)) for r in results)
            total[tuple(key)] += weights[value]
    return dict(total)
