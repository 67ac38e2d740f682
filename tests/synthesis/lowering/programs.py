"""Random programs that nest every kind of statement."""

import numpy as np

from qcomp.ir import gates, nodes
from qcomp.ir.circuit import Rows
from qcomp.ir.expressions import apply, constant, qubits_read, read, read_bits
from qcomp.ir.program import Program, Register
from qcomp.synthesis.fragment import row

QUBITS, BITS, SCRATCH = 5, 3, 2
GATE_KINDS = [kind for kind in gates.GATES.values() if kind.in_language]
COMMON_KINDS = [gates.GATES[name] for name in ("h", "h", "x", "x", "cx", "ccx", "cp", "ry")]


class ProgramMaker:
    """`free` lists the qubits that a block may change, and `seen` those that it may read."""

    def __init__(self, random, measures):
        self.random, self.measures = random, measures

    def program(self):
        qubits = list(range(QUBITS))
        start = tuple(nodes.Gate("h", (qubit,)) for qubit in self.some(qubits, 3))
        body = start + self.block(qubits, qubits, 3, unitary=not self.measures, most=5)
        if self.measures:
            body += (nodes.Measure(tuple(qubits), tuple(range(BITS, BITS + QUBITS))),)
        registers = (Register("q", tuple(qubits)),)
        return Program(registers, body, scratch_count=SCRATCH, bit_count=BITS + QUBITS)

    def some(self, pool, most):
        return tuple(self.random.sample(pool, self.random.randint(1, min(most, len(pool)))))

    def block(self, free, seen, depth, unitary, most=2):
        count = self.random.randint(1, most)
        return tuple(self.statement(free, seen, depth, unitary) for _ in range(count))

    def value(self, seen, classical=0.25):
        def operand():
            if self.measures and self.random.random() < classical:
                return read_bits(self.some(range(BITS), 3))
            return read(self.some(seen, 2)) if seen else constant(self.random.randint(0, 3))

        operator = self.random.choice(["eq", "eq", "ne", "lt", "add", "mul", "xor", "any", None])
        second = operand() if self.random.random() < 0.5 else self.random.randint(0, 3)
        return apply(operator, operand(), second) if operator else operand()

    def statement(self, free, seen, depth, unitary):
        roll = self.random.random()
        if not unitary and roll < 0.2:
            qubits = self.some(free, 2)
            bits = tuple(self.random.sample(range(BITS), len(qubits)))
            return nodes.Measure(qubits, bits) if roll < 0.16 else nodes.Reset(qubits)
        if depth and roll < 0.6:
            return self.compound(free, seen, depth - 1, unitary)
        return self.leaf(free, seen)

    def compound(self, free, seen, depth, unitary):
        roll = self.random.random()
        if roll < 0.5:
            condition = self.value(seen, 1 if self.measures and roll < 0.2 else 0.1)
            held = qubits_read(condition)
            inner = [qubit for qubit in free if qubit not in held], seen, depth, unitary or held
            otherwise = self.block(*inner) if self.random.random() < 0.4 else ()
            return nodes.If(condition, self.block(*inner), otherwise)
        if roll < 0.7:
            outer = self.block(free, seen, depth, True)
            return nodes.Within(self.block(free, seen, depth, unitary), outer)
        if roll < 0.8 or len(seen) == QUBITS + SCRATCH:
            return nodes.Repeat(self.block(free, seen, depth, unitary), self.random.randint(0, 2))
        value, scratch = self.value(seen, 0), len(seen)
        free = [qubit for qubit in free if qubit not in qubits_read(value)]
        body = self.block(free, [*seen, scratch], depth, unitary or not free)
        within = nodes.Within(body, (nodes.Xor((scratch,), value),))
        return nodes.Scratch((within,), (scratch,), "s")

    def leaf(self, free, seen):
        roll = self.random.random()
        if roll < 0.1 or not free:
            value = self.value(seen)
            return self.random.choice([nodes.Mark(value), nodes.Phase(apply("mul", value, 0.7))])
        if roll < 0.5:
            return self.gate(free, seen)
        if roll < 0.6:
            run = [self.gate(free, seen) for _ in range(self.random.randint(1, 3))]
            rows = [row(gates.GATES[gate.name].code, gate.qubits, gate.parameters) for gate in run]
            return nodes.GateRun(Rows.of(rows))
        target = self.some(free, 2)
        value = self.value([qubit for qubit in seen if qubit not in target])
        return self.random.choice(
            [
                nodes.Xor(target, value),
                nodes.Xor(target, value),
                nodes.Xor(target, constant(self.random.randint(0, 3))),
                nodes.Add(target, value, self.random.choice((1, -1))),
                nodes.Add(target, constant(1), self.random.choice((1, -1))),
                nodes.Multiply(target, 3 % 2 ** len(target), value),
                nodes.Fourier(target, self.random.choice((1, -1))),
                nodes.Diffuse(target),
                nodes.Barrier(target),
                nodes.Unitary(self.some(seen, 1), np.diag([1j, np.exp(0.4j)])),
            ]
        )

    def gate(self, free, seen):
        while True:
            kind = self.random.choice(self.random.choice((GATE_KINDS, COMMON_KINDS)))
            pools = [free if kind.changes(i) else seen for i in range(kind.qubit_count)]
            qubits = tuple(map(self.random.choice, pools))
            if len(set(qubits)) == len(qubits):
                angles = tuple(self.random.uniform(-3, 3) for _ in kind.parameter_names)
                return nodes.Gate(kind.name, qubits, angles)
