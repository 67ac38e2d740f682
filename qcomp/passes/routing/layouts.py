"""Layouts for a search to start from."""

import numpy as np

from qcomp.passes.routing.arrays import NONE, Floats, Ints, ints
from qcomp.passes.routing.device import Device, Graph
from qcomp.passes.routing.embedding import Pattern, embed

_FULL_TIE = 64


def pair_totals(wires: Ints, width: int, amounts: Floats | None = None) -> Floats:
    """For each two wires, the sum of `amounts`, or the count, over the items that have both."""
    totals = np.zeros(width * width)
    for one, other in ((0, 1), (1, 2), (0, 2)):
        has = wires[:, other] != NONE
        keys = wires[has, one] * width + wires[has, other]
        totals += np.bincount(keys, None if amounts is None else amounts[has], width * width)
    totals = totals.reshape(width, width)
    return totals + totals.T


def ties_of(wires: Ints, width: int, memory: float) -> Graph:
    """How much each two wires work together, with a block's weight fading by e over `memory`
    blocks on its wires."""
    flat = wires.ravel()
    order = np.argsort(flat.astype(np.int16), kind="stable")
    ranks = np.empty(len(flat))
    ranks[order] = np.arange(len(flat)) - np.searchsorted(flat[order], flat[order])
    ages = np.where(flat == NONE, 0, ranks).reshape(-1, 3).max(axis=1)
    amounts = np.exp(-ages / memory) * np.where(wires[:, 2] == NONE, 1, 0.6)
    totals = pair_totals(wires, width, amounts)
    return Graph.of(ints(np.ceil(totals * _FULL_TIE / totals.max() - 0.01)))


def spectral_order(ties: Graph) -> Ints:
    """The wires in a row, with tied ones close: each connected part by its Fiedler vector."""
    order = [np.flatnonzero(ties.degrees == 0)]
    for part in ties.parts():
        weights = ties.weights[np.ix_(part, part)].astype(float)
        vector = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)[1][:, 1]
        order.append(part[np.argsort(np.round(vector, 9), kind="stable")])
    return ints(np.concatenate(order[::-1]))


def tour(device: Device, count: int, budget: int, seed: int) -> Ints:
    """So many qubits of a connected device in a row: a path, with detours if none is so long."""
    path = Graph.of(ints(np.eye(count, k=1) + np.eye(count, k=-1)))
    found = embed(Pattern.bare(path), device, budget, seed)
    row = found[found != NONE].tolist()
    taken, graph = set(row), device.graph
    while len(row) < count:
        longer = []
        for qubit in row:
            longer.append(qubit)
            for beside in graph.neighbours[qubit, : graph.degrees[qubit]].tolist():
                if beside not in taken and len(taken) < count:
                    taken.add(beside)
                    longer.append(beside)
        row = longer
    return ints(row)
