"""Reads and runs compiled OpenQASM text, sharing no code with qcomp."""

import json
import math
import re
from typing import NamedTuple

import numpy as np

from tests.fuzz import machine, matrices

WIDEST = 13
WIDEST_DENSE_INPUT = 9
MOST_WORK = 6 * 10**6
"""Amplitudes times operations."""

_DECLARATION = re.compile(r"(qubit|bit)\[(\d+)\] (\w+);")
_GATE = re.compile(r"(\w+)(?:\((.*)\))? ?(.*);")
_SKIPPED = ("OPENQASM", "//", "include", "gate ", "input ", "gphase", "barrier")


class Operation(NamedTuple):
    name: str
    wires: tuple[int, ...]
    arguments: tuple
    """A gate's angles, or the bit that is measured into."""
    tests: tuple[tuple[int, int], ...]
    """The mask and the wanted value of the classical bits, for each enclosing `if`."""


class Emitted:
    def __init__(self, text, inputs):
        self.header = json.loads(re.search(r"// qcomp-layout: (.*)", text)[1])
        self.operations, self._arrays, self._counts = [], {}, {"qubit": 0, "bit": 0}
        self._names = {"pi": math.pi, **inputs}
        tests = []
        for line in map(str.strip, text.splitlines()):
            if not line or line.startswith(_SKIPPED):
                continue
            if declared := _DECLARATION.fullmatch(line):
                self._declare(declared[1], int(declared[2]), declared[3])
            elif line.startswith("if ("):
                tests.append(self._test(line[4:-3]))
            elif line == "}":
                tests.pop()
            else:
                self.operations.append(self._operation(line, tuple(tests)))

    def check_runs_on(self, basis, edges, is_directed):
        for name, wires, *_ in self.operations:
            assert basis is None or name in (*basis, "measure", "reset"), f"{name} is not native"
            if edges is not None and len(wires) > 1:
                is_coupled = list(wires) in edges or (
                    not is_directed and list(wires)[::-1] in edges
                )
                assert is_coupled, f"{name} is on {wires}, which are not coupled"

    def final_state(self, state, registers):
        """What a unitary circuit makes of a state of the registers, taken through the layouts."""
        start, end = (
            [wire for name in registers for wire in self.header[layout][name]]
            for layout in ("initial_layout", "final_layout")
        )
        if len(start) > WIDEST_DENSE_INPUT:
            return [self._final_sparse_state(state, start, end)]
        places = self._places(start + end)
        padded = np.zeros(2 ** len(places), dtype=complex)
        padded[_spread([places[wire] for wire in start])] = state
        branches = machine.run(_steps(self.operations, places), [(0, padded)])
        return [final[_spread([places[wire] for wire in end])] for _, final in branches]

    def distribution(self, results):
        operations, last_measured = _without_final_measurements(self.operations)
        places = self._places([])
        start = np.zeros(2 ** len(places), dtype=complex)
        start[0] = 1
        splits = sum(operation.name in ("measure", "reset") for operation in operations)
        if (len(start) + 500) * len(operations) * 2 ** min(splits, 6) > 8 * MOST_WORK:
            raise machine.TooLarge
        branches = machine.run(_steps(operations, places), [(0, start)])
        arrays = [self._arrays[self.header["results"][name]] for name in results]
        return machine.distribution(branches, arrays, [(places[w], b) for w, b in last_measured])

    def _final_sparse_state(self, state, start, end):
        terms = {
            _moved(i, range(len(start)), start): state[i] for i in np.flatnonzero(state).tolist()
        }
        work = 0
        for matrix, wires in _fused(self.operations):
            terms = machine.applied_to_terms(matrix, wires, terms)
            if (work := work + len(terms)) > MOST_WORK // 20:
                raise machine.TooLarge
        final, others = np.zeros_like(state), ~sum(1 << wire for wire in end)
        for index, amplitude in terms.items():
            if not index & others:
                final[_moved(index, end, range(len(end)))] = amplitude
        return final

    def _places(self, also):
        wires = sorted({*also, *(wire for op in self.operations for wire in op.wires)})
        if len(wires) > WIDEST or (2 ** len(wires) + 500) * len(self.operations) > MOST_WORK:
            raise machine.TooLarge
        return {wire: place for place, wire in enumerate(wires)}

    def _declare(self, kind, width, name):
        self._arrays[name] = range(self._counts[kind], self._counts[kind] + width)
        self._counts[kind] += width

    def _element(self, text):
        if text.startswith("$"):
            return int(text[1:])
        name, index = text[:-1].split("[")
        return self._arrays[name][int(index)]

    def _test(self, text):
        if " == " in text:
            name, wanted = text.split(" == ")
            bits = self._arrays[name]
            return (1 << len(bits)) - 1 << bits[0], int(wanted) << bits[0]
        mask = 1 << self._element(text.lstrip("!"))
        return mask, 0 if text.startswith("!") else mask

    def _operation(self, line, tests):
        if " = measure " in line:
            bit, wire = map(self._element, line[:-1].split(" = measure "))
            return Operation("measure", (wire,), (bit,), tests)
        name, arguments, operands = _GATE.fullmatch(line).groups()
        angles = tuple(map(self._angle, arguments.split(", "))) if arguments else ()
        return Operation(
            name.lower(), tuple(map(self._element, operands.split(", "))), angles, tests
        )

    def _angle(self, text):
        if text not in self._names:
            self._names[text] = (
                eval(text, self._names) if re.search("[a-df-z]", text) else float(text)
            )
        return self._names[text]


def _moved(index, old_places, new_places):
    return sum((index >> old & 1) << new for old, new in zip(old_places, new_places, strict=True))


def _spread(places):
    return _moved(np.arange(2 ** len(places)), range(len(places)), places)


def _without_final_measurements(operations):
    """Measurements that nothing follows need no branches."""
    kept, final, busy_wires, busy_bits = [], [], set(), 0
    for operation in reversed(operations):
        bit = 1 << operation.arguments[0] if operation.name == "measure" else 0
        if bit and not (operation.tests or bit & busy_bits or operation.wires[0] in busy_wires):
            final.append((operation.wires[0], operation.arguments[0]))
        else:
            kept.append(operation)
        busy_wires.update(operation.wires)
        for mask in (bit, *(mask for mask, _ in operation.tests)):
            busy_bits |= mask
    return kept[::-1], final


def _fused(operations):
    """Each matrix with its wires, with runs of one-qubit gates multiplied out for speed.

    Whatever is no plain gate comes as itself, in place of a matrix.
    """
    pending, known = {}, {}
    for operation in operations:
        name, wires, arguments, tests = operation
        is_plain = name in matrices.GATES and not tests
        if is_plain and (name, arguments) not in known:
            known[name, arguments] = matrices.GATES[name](*arguments)
        if is_plain and len(wires) == 1:
            pending[wires] = known[name, arguments] @ pending.get(wires, matrices.ONE)
            continue
        yield from ((pending.pop((wire,)), (wire,)) for wire in wires if (wire,) in pending)
        yield known[name, arguments] if is_plain else operation, wires
    yield from ((matrix, wires) for wires, matrix in pending.items())


def _steps(operations, places):
    for action, wires in _fused(operations):
        qubits = [places[wire] for wire in wires]
        if not isinstance(action, Operation):
            yield machine.gate(action, qubits)
        elif action.name in matrices.GATES:
            matrix = matrices.GATES[action.name](*action.arguments)
            yield _under(action.tests, machine.gate(matrix, qubits))
        else:
            step = {"measure": machine.measure, "reset": machine.reset}[action.name]
            yield _under(action.tests, step(*qubits, *action.arguments))


def _under(tests, step):
    def guarded(bits, state):
        holds = all(bits & mask == wanted for mask, wanted in tests)
        return step(bits, state) if holds else [(bits, state)]

    return guarded
