"""A small simulator of rows that shares nothing with the product but the gate matrices.

A state is a dict from basis index to amplitude. Wire i is bit i of the index.
"""

import numpy as np

from qcomp.ir import gates

WIDEST_DENSE = 14


def evolve(rows, state, input_angles=()):
    """The state after unitary rows. `input_angles` holds a float for each P_INPUT index."""
    width = max([*rows.used_wires(), max(state).bit_length() - 1, 0]) + 1
    steps = [_step(row, input_angles) for row in rows if row[0] != gates.BARRIER]
    is_dense = width <= WIDEST_DENSE and 2**width <= 64 * len(state) + 1024
    return (_evolve_dense if is_dense else _evolve_sparse)(steps, state, width)


def _step(row, input_angles):
    code, *wires = row[:4]
    if code == gates.P_INPUT:
        return gates.GATES["p"].matrix(input_angles[int(row[4])] * row[5]), wires[:1]
    kind = gates.GATES_BY_CODE[code]
    wires = wires[: kind.qubit_count]
    assert len(set(wires)) == len(wires), f"{kind.name} on {wires}"
    return kind.matrix(*row[4 : 4 + len(kind.parameter_names)]), wires


def _evolve_dense(steps, state, width):
    vector = np.zeros(2**width, complex)
    vector[list(state)] = list(state.values())
    vector = vector.reshape([2] * width)
    for matrix, wires in steps:
        front, axes = range(len(wires)), [width - 1 - wire for wire in reversed(wires)]
        moved = np.moveaxis(vector, axes, front)
        moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        vector = np.moveaxis(moved, front, axes)
    vector = vector.ravel()
    kept = np.flatnonzero(abs(vector) > 1e-12)
    return dict(zip(kept.tolist(), vector[kept].tolist(), strict=True))


def _evolve_sparse(steps, state, width):
    dtype = np.int64 if width < 63 else object
    indices, amplitudes = np.array(list(state), dtype), np.array(list(state.values()), complex)
    for matrix, wires in steps:
        spread = np.array([place(value, wires) for value in range(len(matrix))], dtype)
        columns = value_on(indices, wires).astype(np.int64)
        outputs, terms = np.nonzero(abs(matrix[:, columns]) > 1e-14)
        has_branched = len(terms) > len(indices)
        indices = indices[terms] ^ spread[columns[terms]] ^ spread[outputs]
        amplitudes = amplitudes[terms] * matrix[outputs, columns[terms]]
        if has_branched:
            indices, groups = np.unique(indices, return_inverse=True)
            amplitudes = np.bincount(groups, amplitudes.real) + 1j * np.bincount(
                groups, amplitudes.imag
            )
            kept = abs(amplitudes) > 1e-12
            indices, amplitudes = indices[kept], amplitudes[kept]
    return dict(zip(indices.tolist(), amplitudes.tolist(), strict=True))


def value_on(index, wires):
    """The integer that some wires hold, least significant first."""
    return sum((index >> wire & 1) << i for i, wire in enumerate(wires))


def place(value, wires):
    """The index in which these wires hold the value, modulo their size, and all others are 0."""
    return sum((value >> i & 1) << wire for i, wire in enumerate(wires))


def with_value(index, wires, value):
    return index & ~place(-1, wires) | place(value, wires)
