"""What programs and circuits do, worked out term by term.

An ensemble is a list of (classical bits, unnormalised state), one for each run of outcomes.
"""

import itertools
import math
from collections import defaultdict

import numpy as np

from qcomp.ir import expressions, gates, nodes
from qcomp.ir.circuit import ALWAYS, Rows
from qcomp.ir.operators import OPERATORS
from tests.synthesis.harness import matrix_on, phased
from tests.synthesis.simulator import evolve, value_on, with_value


def run_program(block, ensemble):
    for node in block:
        ensemble = [part for bits, state in ensemble for part in _run_node(node, bits, state)]
    return ensemble


def run_circuit(circuit, state):
    ensemble = [(0, _through(state, phased(lambda _: circuit.global_phase)))]
    rows = circuit.rows
    cuts = np.flatnonzero(
        (rows.codes >= gates.MEASURE) | (np.diff(rows.conditions, prepend=-1) != 0)
    )
    cuts = sorted({0, len(rows), *cuts, *(cuts[rows.codes[cuts] >= gates.MEASURE] + 1)})
    for start, end in itertools.pairwise(cuts):
        ensemble = [
            part
            for bits, state in ensemble
            for part in _run_rows(rows[start:end], circuit.condition_table, bits, state)
        ]
    return ensemble


def distribution(ensemble, bit_count):
    totals = defaultdict(float)
    for bits, state in ensemble:
        totals[bits % 2**bit_count] += sum(abs(amplitude) ** 2 for amplitude in state.values())
    return dict(totals)


def _run_rows(rows: Rows, conditions, bits, state):
    code, wire, _, _, bit, _, _, condition = next(iter(rows))
    if condition != ALWAYS and value_on(bits, conditions[condition][0]) != conditions[condition][1]:
        return [(bits, state)]
    if code in (gates.MEASURE, gates.RESET):
        return _collapse(bits, state, wire, int(bit) if code == gates.MEASURE else None)
    return [(bits, evolve(rows, state))]


def _collapse(bits, state, wire, bit):
    """Measures into a bit, or resets where there is none."""
    for outcome in (0, 1):
        kept = {i: a for i, a in state.items() if i >> wire & 1 == outcome and abs(a) > 1e-9}
        if kept and bit is None:
            yield bits, {with_value(i, [wire], 0): a for i, a in kept.items()}
        elif kept:
            yield with_value(bits, [bit], outcome), kept


def _value(part, index, bits):
    match part:
        case expressions.Constant(value=value):
            return value if isinstance(value, int) else float(value)
        case expressions.Read(qubits=qubits):
            return value_on(index, qubits)
        case expressions.ReadBits():
            return value_on(bits, part.bits)
    operands = [_value(operand, index, bits) for operand in part.operands]
    if isinstance(part, expressions.Lookup):
        return part.table[operands[0]]
    return OPERATORS[part.operator].function(*operands)


def _run_node(node, bits, state):
    ensemble = [(bits, state)]
    match node:
        case nodes.If() if expressions.qubits_read(node.condition):
            merged = {}
            for wanted, block in ((True, node.body), (False, node.otherwise)):
                part = {
                    i: a
                    for i, a in state.items()
                    if bool(_value(node.condition, i, bits)) == wanted
                }
                merged |= run_program(block, [(bits, part)])[0][1] if part else {}
            return [(bits, merged)]
        case nodes.If():
            return run_program(
                node.body if _value(node.condition, 0, bits) else node.otherwise, ensemble
            )
        case nodes.Within():
            return run_program(node.outer + node.body + nodes.inverse(node.outer), ensemble)
        case nodes.Enclosure():
            return run_program(node.body * getattr(node, "count", 1), ensemble)
        case nodes.Measure() | nodes.Reset():
            for place, qubit in enumerate(node.qubits):
                bit = node.bits[place] if isinstance(node, nodes.Measure) else None
                ensemble = [part for b, s in ensemble for part in _collapse(b, s, qubit, bit)]
            return ensemble
        case nodes.GateRun():
            return [(bits, evolve(node.rows, state))]
    return [(bits, _through(state, _meaning(node, bits)))]


def _meaning(node, bits):
    match node:
        case nodes.Gate():
            return matrix_on(node.qubits, gates.GATES[node.name].matrix(*node.parameters))
        case nodes.Unitary():
            return matrix_on(node.qubits, node.matrix)
        case nodes.Fourier():
            size = 2 ** len(node.qubits)
            turns = np.outer(range(size), range(size)) * node.sign / size
            return matrix_on(node.qubits, np.exp(2j * np.pi * turns) / math.sqrt(size))
        case nodes.Diffuse():
            size = 2 ** len(node.qubits)
            return matrix_on(node.qubits, 2 / size - np.eye(size))
        case nodes.Mark():
            return phased(lambda index: math.pi * bool(_value(node.condition, index, bits)))
        case nodes.Phase():
            return phased(lambda index: _value(node.angle, index, bits))
        case nodes.Barrier():
            return phased(lambda _: 0)
    return lambda index: {with_value(index, node.target, _assigned(node, index, bits)): 1}


def _assigned(node, index, bits):
    old = value_on(index, node.target)
    if isinstance(node, nodes.Xor):
        return old ^ _value(node.value, index, bits)
    modulus = node.modulus or 2 ** len(node.target)
    if isinstance(node, nodes.Add):
        return (old + node.sign * _value(node.value, index, bits)) % modulus
    return old * pow(node.base, _value(node.exponent, index, bits), modulus) % modulus


def _through(state, meaning):
    result = defaultdict(complex)
    for index, amplitude in state.items():
        for image, factor in meaning(index).items():
            result[image] += amplitude * factor
    return {index: amplitude for index, amplitude in result.items() if abs(amplitude) > 1e-12}
