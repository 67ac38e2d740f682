"""Random programs that use every kind of node, and ways to compare what they give."""

import numpy as np
from scipy.stats import unitary_group

import qcomp
from qcomp.ir import nodes
from qcomp.ir.expressions import apply, constant, read, read_bits
from qcomp.ir.gates import GATES
from qcomp.ir.program import Program, Register
from qcomp.simulation.run import simulate

KINDS = [kind for kind in GATES.values() if kind.qubit_count]


def program_of(width, body, **fields):
    return Program((Register("q", tuple(range(width))),), tuple(body), **fields)


def as_dict(distribution):
    return dict(zip(distribution.value_rows(), distribution.probabilities.tolist(), strict=True))


def largest_difference(first, second):
    return max(abs(first.get(key, 0) - second.get(key, 0)) for key in first | second)


def random_vector(rng, width):
    vector = rng.normal(size=2**width) + 1j * rng.normal(size=2**width)
    return vector / np.linalg.norm(vector)


def some(rng, qubits, count):
    return tuple(rng.permutation(qubits)[:count].tolist())


def random_gate(rng, qubits):
    kinds = [kind for kind in KINDS if kind.qubit_count <= len(qubits)]
    kind = kinds[rng.integers(len(kinds))]
    angles = [rng.choice([rng.uniform(-4, 4), np.pi / 2, np.pi]) for _ in kind.parameter_names]
    return nodes.Gate(kind.name, some(rng, qubits, kind.qubit_count), tuple(map(float, angles)))


def random_integer(rng, qubits):
    if not qubits:
        return constant(int(rng.integers(-9, 9)))
    a, b = (read(some(rng, qubits, rng.integers(1, 4))) for _ in range(2))
    return apply(str(rng.choice(["add", "sub", "mul", "xor"])), a, apply("sub", b, 1))


def random_condition(rng, qubits):
    register = read(some(rng, qubits, rng.integers(1, 4)))
    test = str(rng.choice(["eq", "eq", "ne", "lt"]))
    return apply(test, register, int(rng.integers(3))), register.qubits


class Generator:
    """`free` qubits may change; the others may be read, and take phases."""

    def __init__(self, rng, width):
        self.rng, self.width, self.scratch = rng, width, width

    def block(self, length, free=None, depth=0):
        free = list(range(self.width)) if free is None else free
        makers = [self.gate] * 6 + [self.transform, self.arithmetic, self.diagonal]
        if depth < 2:
            makers += [self.choice, self.choice, self.enclosure]
        return tuple(makers[self.rng.integers(len(makers))](free, depth) for _ in range(length))

    def others(self, qubits):
        return [qubit for qubit in range(self.width) if qubit not in qubits]

    def gate(self, free, depth):
        if (fixed := self.others(free)) and self.rng.random() < 0.3:
            name = str(self.rng.choice(["cx", "ch", "cz"]))
            return nodes.Gate(name, some(self.rng, fixed, 1) + some(self.rng, free, 1))
        return random_gate(self.rng, free)

    def transform(self, free, depth):
        rng = self.rng
        qubits = some(rng, free, rng.integers(1, 5))
        size, sign = 2 ** len(qubits), int(rng.choice([-1, 1]))
        return [
            nodes.Fourier(qubits, sign),
            nodes.Fourier(qubits, sign, cutoff=int(rng.integers(1, 4))),
            nodes.Fourier(qubits, sign, modulus=int(rng.integers(2, size + 1))),
            nodes.Diffuse(qubits),
            nodes.Unitary(qubits, unitary_group.rvs(size, random_state=rng)),
            nodes.Prepare(qubits, random_vector(rng, len(qubits)), inverted=sign < 0),
        ][rng.integers(6)]

    def arithmetic(self, free, depth):
        rng = self.rng
        target = some(rng, free, rng.integers(1, 4))
        value, size = random_integer(rng, self.others(target)), 2 ** len(target)
        modular = nodes.Add(target, value, 1, size - 1), nodes.Multiply(target, 2, value, size - 1)
        if size > 2 and rng.random() < 0.4:
            return self.where_below(target, size - 1, modular[rng.integers(2)])
        return [
            nodes.Xor(target, value),
            nodes.Add(target, value, int(rng.choice([-1, 1]))),
            nodes.Multiply(target, 3 % size, value),
        ][rng.integers(3)]

    def where_below(self, target, modulus, node):
        flag = self.new_scratch()
        outer = (nodes.Xor(flag, apply("lt", read(target), modulus)),)
        return nodes.Scratch((nodes.Within((nodes.If(read(flag), (node,)),), outer),), flag, "ok")

    def diagonal(self, free, depth):
        everything = list(range(self.width))
        value = apply("add", *(random_integer(self.rng, everything) for _ in range(2)))
        if self.rng.random() < 0.5:
            return nodes.Mark(apply("mod", value, 3))
        return nodes.Phase(apply("mul", value, float(self.rng.uniform(-1, 1))))

    def choice(self, free, depth):
        condition, qubits = random_condition(self.rng, list(range(self.width)))
        if not (left := [qubit for qubit in free if qubit not in qubits]):
            return nodes.Mark(condition)
        blocks = (self.block(self.rng.integers(low, 3), left, depth + 1) for low in (1, 0))
        return nodes.If(condition, *blocks)

    def enclosure(self, free, depth):
        rng, body = self.rng, self.block(2, free, depth + 1)
        qubits = some(rng, free, 3)
        search = nodes.Mark(random_condition(rng, qubits)[0]), nodes.Diffuse(qubits)
        return [
            nodes.Repeat(body, int(rng.integers(4))),
            nodes.Repeat(search, int(rng.integers(2, 6))),
            nodes.Within(body, self.block(2, free, depth + 1)),
            nodes.Call(body, "g", ()),
        ][rng.integers(4)]

    def new_scratch(self):
        self.scratch = self.width + 1
        return (self.width,)

    def program(self, body, **fields):
        return program_of(self.width, body, scratch_count=self.scratch - self.width, **fields)


def random_unitary_program(rng, width, length):
    generator = Generator(rng, width)
    return generator.program(generator.block(length))


def random_dynamic_program(rng, width, rounds):
    """Measurements, resets and feed-forward. Bit 3 is in no result."""
    generator, qubits = Generator(rng, width), list(range(width))

    def measure():
        count = rng.integers(1, 3)
        return nodes.Measure(some(rng, qubits, count), some(rng, range(4), count))

    def event():
        condition = apply("ge", read_bits(some(rng, range(4), 2)), int(rng.integers(1, 4)))
        reset = nodes.Reset(some(rng, qubits, 1))
        return [
            measure(),
            measure(),
            reset,
            nodes.If(condition, generator.block(2)),
            nodes.If(condition, (*generator.block(1), measure()), (reset,)),
            nodes.Repeat(
                (nodes.If(condition, generator.block(1)), random_gate(rng, qubits), measure()), 2
            ),
            nodes.Add(some(rng, qubits, 2), read_bits((0, 3))),
        ][rng.integers(7)]

    body = [nodes.Gate("ry", (qubit,), (rng.uniform(0, 3),)) for qubit in qubits[1:]]
    for _ in range(rounds):
        body += [*generator.block(rng.integers(4)), event()]
    results = Register("a", (2, 0)), Register("b", (1,))
    return generator.program([*body, measure()], results=results, bit_count=4)


def parsed(text):
    return qcomp.parse(text)._ir


def exact(text):
    return as_dict(simulate(parsed(text), shots=None, seed=None))
