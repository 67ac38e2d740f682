"""Matrices on one wire and on two."""

import numpy as np

from qcomp.ir.gates import Matrix
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Wires


def write_one_qubit(builder: Builder, wire: int, matrix: Matrix) -> None:
    root = np.sqrt(np.linalg.det(matrix))
    a, b = matrix[:, 0] / root
    theta, total, difference = 2 * np.arctan2(abs(b), abs(a)), -np.angle(a), np.angle(b)
    builder.gate("u", (wire,), theta, total + difference, total - difference)
    builder.global_phase(float(np.angle(root) - total))


def write_two_qubit(builder: Builder, wires: Wires, matrix: Matrix) -> None:
    from scipy.linalg import cossin

    from qcomp.synthesis.phases.diagonal import write_diagonal
    from qcomp.synthesis.phases.multiplexors import write_multiplexed_ry, write_up_to_diagonal

    def select(blocks: Matrix) -> None:
        phases = write_up_to_diagonal(builder, wires[1:], wires[0], np.array(blocks))
        write_diagonal(builder, wires, -np.angle(phases).ravel())

    last, tilts, first = cossin(matrix, 2, 2, separate=True)
    select(first)
    write_multiplexed_ry(builder, wires[:1], wires[1], 2 * tilts)
    select(last)
