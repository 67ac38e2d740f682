"""A check of wide circuits with many terms but little entanglement, on a matrix product state.

The circuit runs, then the source's gates backwards, and the input must come back.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from random import Random

import numpy as np

from qcomp.analysis import verify_inputs
from qcomp.analysis.verdict import Verdict
from qcomp.analysis.verify_pairing import Pairing, spelled
from qcomp.ir import expressions, nodes
from qcomp.ir.gates import GATES, GATES_BY_CODE, Matrix, Step
from qcomp.simulation.errors import TooLarge
from qcomp.simulation.transforms import fourier_gates

MATRIX_PRODUCT = "matrix product states"

_INPUTS = 4
_TURNED_QUBITS = 4
_WIDEST_BOND = 64
_MOST_GATES = 10**5
_SWAP = GATES["swap"].matrix()
_MOST_WORK = 2 * 10**9
"""For one input, in the units of `_Chain._spend`: each is about a nanosecond."""


def compare_as_chains(pairing: Pairing, seed: int) -> Verdict:
    source, random = pairing.source, Random(seed)
    both = (*pairing.compiled.body, *nodes.inverse(source.body))
    steps = list(islice(_steps(both), _MOST_GATES))
    if len(steps) == _MOST_GATES:
        raise TooLarge("too many gates")
    for value in islice(verify_inputs.samples(source, seed), _INPUTS):
        turned = random.sample(range(source.qubit_count), min(_TURNED_QUBITS, source.qubit_count))
        angles = [math.pi * (value >> qubit & 1) for qubit in range(source.qubit_count)]
        for qubit in turned:
            angles[qubit] += 1
        chain = _Chain(pairing.compiled.qubit_count, negligible=pairing.allowed / (len(steps) + 1))
        chain.run(
            [Step("rx", (start,), (a,)) for start, a in zip(pairing.starts, angles, strict=True)]
        )
        chain.run(steps)
        chain.run([Step("rx", (qubit,), (-angle,)) for qubit, angle in enumerate(angles)])
        if (gap := chain.distance_from_zero()) > pairing.allowed + chain.dropped:
            names = [f"{r.name}[{i}]" for r in source.registers for i in range(len(r.indices))]
            start = f"{spelled(source.registers, value)} with rx(1) on"
            start += f" {', '.join(names[qubit] for qubit in sorted(turned))}"
            detail = f"the input {start} ends {gap:.3g} from where it should"
            return Verdict("different", MATRIX_PRODUCT, detail)
        if chain.dropped > pairing.allowed:
            raise TooLarge("too much was rounded away")
    detail = f"{_INPUTS} superpositions of sampled inputs agree"
    return Verdict("equivalent", MATRIX_PRODUCT, detail)


def _steps(block: Iterable[nodes.Node]) -> Iterator[Step]:
    """Gates on one or two qubits, up to global phase."""
    for node in block:
        match node:
            case nodes.GateRun():
                for code, *wires, a, b, c, _ in node.rows:
                    kind = GATES_BY_CODE[code]
                    parameters = (a, b, c)[: len(kind.parameter_names)]
                    yield from _narrowed(
                        Step(kind.name, tuple(wires[: kind.qubit_count]), parameters)
                    )
            case nodes.Gate():
                yield from _narrowed(Step(node.name, node.qubits, node.parameters))
            case nodes.Fourier(modulus=None):
                yield from _steps(fourier_gates(node))
            case nodes.Repeat():
                once = list(islice(_steps(node.body), _MOST_GATES))
                for _ in range(node.count if once else 0):
                    yield from once
            case nodes.Within():
                yield from _steps((*node.outer, *node.body, *nodes.inverse(node.outer)))
            case nodes.Call():
                yield from _steps(node.body)
            case nodes.Barrier() | nodes.Phase(angle=expressions.Constant()):
                pass
            case _:
                raise TooLarge("this is not a circuit of plain gates")


def _narrowed(step: Step) -> Iterator[Step]:
    decomposition = GATES[step.name].decomposition
    if len(step.operands) < 3 or decomposition is None:
        yield step
        return
    for part in decomposition():
        yield from _narrowed(part._replace(operands=tuple(step.operands[i] for i in part.operands)))


class _Chain:
    """One tensor (left bond, value, right bond) a qubit, orthonormal on both sides of a centre.

    Qubits that a gate brings together stay together, so the order follows the circuit.
    """

    def __init__(self, width: int, negligible: float) -> None:
        self._tensors: list[Matrix] = [np.array([[[1], [0]]], dtype=np.complex128)] * width
        self._qubits = list(range(width))
        self._negligible, self._centre, self._work = negligible, 0, 0
        self.dropped = 0.0
        """Bounds the distance that cutting the bonds has added."""

    def run(self, steps: Sequence[Step]) -> None:
        for name, qubits, parameters in steps:
            places = [self._qubits.index(qubit) for qubit in qubits]
            if name == "swap":
                self._qubits[places[0]], self._qubits[places[1]] = qubits[::-1]
            elif len(places) == 1:
                self._tensors[places[0]] = (
                    GATES[name].matrix(*parameters) @ self._tensors[places[0]]
                )
            else:
                self._apply_to_pair(GATES[name].matrix(*parameters), *places)

    def _apply_to_pair(self, matrix: Matrix, first: int, second: int) -> None:
        while abs(first - second) > 1:
            left = second if second < first else second - 1
            self._update(left, _SWAP, ends_right=second < first)
            self._qubits[left : left + 2] = self._qubits[left + 1], self._qubits[left]
            second += 1 if second < first else -1
        self._update(min(first, second), _SWAP @ matrix @ _SWAP if first < second else matrix, True)

    def _update(self, left: int, matrix: Matrix, ends_right: bool) -> None:
        """Applies a matrix whose high bit is at `left` and whose low bit is next to it."""
        self._move_centre(min(max(self._centre, left), left + 1))
        a, b = self._tensors[left : left + 2]
        pair = (a.reshape(-1, len(b)) @ b.reshape(len(b), -1)).reshape(len(a), 4, -1)
        u, weights, v = np.linalg.svd((matrix @ pair).reshape(2 * len(a), -1), full_matrices=False)
        kept = int(np.count_nonzero(weights > self._negligible))
        self.dropped += math.sqrt(weights[kept:] @ weights[kept:])
        self._spend(len(weights))
        if kept > _WIDEST_BOND:
            raise TooLarge("the state is too entangled")
        u, v = (u, weights[:, None] * v) if ends_right else (u * weights, v)
        self._tensors[left] = u[:, :kept].reshape(-1, 2, kept)
        self._tensors[left + 1] = v[:kept].reshape(kept, 2, -1)
        self._centre = left + ends_right

    def _move_centre(self, place: int) -> None:
        tensors = self._tensors
        for here in range(self._centre, place):
            q, r = np.linalg.qr(tensors[here].reshape(2 * len(tensors[here]), -1))
            tensors[here], tensors[here + 1] = (
                q.reshape(-1, 2, len(r)),
                np.tensordot(r, tensors[here + 1], 1),
            )
            self._spend(len(r))
        for here in range(self._centre, place, -1):
            q, r = np.linalg.qr(tensors[here].reshape(len(tensors[here]), -1).T)
            tensors[here], tensors[here - 1] = q.T.reshape(len(r), 2, -1), tensors[here - 1] @ r.T
            self._spend(len(r))
        self._centre = place

    def _spend(self, size: int) -> None:
        self._work += 30_000 + 3 * size**3
        if self._work > _MOST_WORK:
            raise TooLarge("the state takes too long to follow")

    def distance_from_zero(self) -> float:
        """Sums the weight whose first 1 is at each place, since 1 - fidelity would lose digits."""
        self._move_centre(0)
        zeros, elsewhere = np.ones(1, dtype=np.complex128), 0.0
        for tensor in self._tensors:
            elsewhere += float(np.linalg.norm(zeros @ tensor[:, 1]) ** 2)
            zeros = zeros @ tensor[:, 0]
        return math.sqrt(2 * elsewhere / (1 + abs(zeros[0])))
