"""Programs written as functions, against the best of Qiskit's own ways to build each."""

import math
import random
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, synthesis
from qiskit.circuit import library

import qcomp
from benchmarks import race


class Case(NamedTuple):
    name: str
    source: str
    width: int
    ways: list


def fourier(n):
    return Case(f"QFT, {n} qubits", f"qubit[{n}] x\nqft x", n, [library.QFTGate(n)])


def many_controls(k, spare):
    source = f"qubit[{k}] c\nqubit t\nif c == 2**{k} - 1 {{ x t }}"
    return Case(
        f"NOT under {k} controls, {spare} spare", source, k + 1 + spare, [library.MCXGate(k)]
    )


def addition(n):
    ways = [library.ModularAdderGate(n), synthesis.adder_ripple_c04(n, "fixed")]
    return Case(f"`b += a`, {n} bits", f"qubit[{n}] a, b\nb += a", 2 * n + 1, ways)


def comparison(n, bound):
    source = f"qubit[{n}] x\nqubit f\nf ^= x >= {bound}"
    ways = [
        library.IntegerComparatorGate(n, bound),
        synthesis.synth_integer_comparator_2s(n, bound),
    ]
    return Case(f"`x >= {bound}`, {n} bits", source, 2 * n, ways)


def multiplication(n):
    source = f"qubit[{n}] a, b\nqubit[{2 * n}] p\np += a * b"
    return Case(f"`p += a * b`, {n} bits", source, 4 * n + 2, [synthesis.multiplier_qft_r17(n)])


def phase_table(n):
    angles = np.random.default_rng(n).uniform(-3, 3, 2**n).round(3)
    source = f"const angles = {angles.tolist()}\nqubit[{n}] x\nphase(angles[x])"
    return Case(
        f"Table of phases, {n} qubits", source, n, [library.DiagonalGate(np.exp(1j * angles))]
    )


def grover_step(n, clause_count):
    rng = random.Random(n)
    clauses = [
        [(v, rng.randrange(2)) for v in rng.sample(range(n), 3)] for _ in range(clause_count)
    ]
    formula = " and ".join(
        "(" + " or ".join(f"v[{v}] == {value}" for v, value in clause) + ")" for clause in clauses
    )
    circuit = QuantumCircuit(n + clause_count + 1)
    broken = QuantumCircuit(n + clause_count)
    for flag, clause in enumerate(clauses, n):
        wanting_one = [v for v, value in clause if value]
        for step in ("flip", "test", "flip"):
            if step == "test":
                broken.rcccx(*(v for v, _ in clause), flag)
            elif wanting_one:
                broken.x(wanting_one)
    circuit.compose(broken, inplace=True)
    negate_zero(circuit, list(range(n, n + clause_count)))
    circuit.compose(broken.inverse(), inplace=True)
    circuit.h(range(n))
    negate_zero(circuit, list(range(n)))
    circuit.h(range(n))
    source = f"qubit[{n}] v\nmark {formula}\ndiffuse v"
    name = f"Grover step, {n} variables, {clause_count} clauses"
    return Case(name, source, circuit.num_qubits, [circuit])


def negate_zero(circuit, qubits):
    circuit.x(qubits)
    circuit.h(qubits[0])
    circuit.mcx(qubits[1:], qubits[0])
    circuit.h(qubits[0])
    circuit.x(qubits)


def order_finding(modulus, base):
    """Qiskit has no modular multiplier. At these sizes its matrix synthesis is the usual way."""
    n = modulus.bit_length()
    circuit = QuantumCircuit(3 * n)
    circuit.h(range(2 * n))
    for control in range(2 * n):
        factor = pow(base, 2**control, modulus)
        image = [
            *range(2**n),
            *(2**n + (y * factor % modulus if y < modulus else y) for y in range(2**n)),
        ]
        if factor != 1:
            circuit.unitary(np.eye(2 * 2**n)[:, image], [*range(2 * n, 3 * n), control])
    circuit.append(library.QFTGate(2 * n).inverse(), range(2 * n))
    source = (
        f"qubit[{2 * n}] x\nqubit[{n}] y\nh x\ny *= pow({base}, x, {modulus}) mod {modulus}\niqft x"
    )
    return Case(f"Order finding, N = {modulus}", source, 4 * n + 2, [circuit])


def cases():
    yield from (fourier(n) for n in (10, 24))
    yield from (many_controls(k, spare) for k, spare in ((8, 0), (14, 2)))
    yield from (addition(n) for n in (6, 20))
    yield from (comparison(10, 619), multiplication(5), phase_table(5), grover_step(12, 24))
    yield from (order_finding(modulus, base) for modulus, base in ((15, 2), (21, 5), (35, 3)))


def on_whole_device(way, target):
    """Qiskit borrows a circuit's idle qubits as scratch, as qcomp does a device's."""
    circuit = QuantumCircuit(race.find_target(target).size)
    circuit.compose(way, range(way.num_qubits), inplace=True)
    return circuit


def measure():
    race.warm_up(synthesis.synth_qft_full(8))
    results = {}
    for case in cases():
        program, results[case.name] = qcomp.parse(case.source), []
        for graph in race.GRAPHS:
            target = race.smallest_target(graph, case.width)
            theirs = min(
                race.with_qiskit(on_whole_device(way, target), target) for way in case.ways
            )
            results[case.name].append((race.with_qcomp(program, target), theirs))
    return f"{race.count_table(results)}\n\n{race.ratio_table({2: results})}"


def textbook_figures():
    order = "qubit[10] x\nqubit[5] y\nh x\ny ^= pow(2, x, 21)\niqft x\nmeasure x"
    gates = qcomp.compile(qcomp.parse(order)).report()["two_qubit_gates"]
    rows = [["Order finding for 21, measured, no target", f"{gates:,} two-qubit gates"]]

    modulus = random.Random(0).getrandbits(2048) | 2**2047 | 1
    source = f"qubit[4096] x\nqubit[2048] y\nh x\ny ^= pow(2, x, {modulus})\niqft x\nmeasure x"
    cost, seconds = race.timed(lambda: qcomp.estimate(qcomp.parse(source)))
    figures = f"{cost.toffoli:.2e} Toffolis on {cost.qubits:,} qubits, in {seconds:.1f} s"
    rows.append(["Estimate of order finding at 2,048 bits", figures])

    rows.append(["QFT on 8 qubits in Clifford+T, error 1e-6", t_counts(8, 1e-6)])
    times = [race.timed(lambda s=s: qcomp.factor(4093 * 4091, 2 + s, seed=s))[1] for s in range(3)]
    rows.append(
        ["Factoring 16,744,463 (24 bits), three bases", ", ".join(f"{t:.0f} s" for t in times)]
    )
    return race.markdown(["Task", "Figure"], rows)


def t_counts(n, epsilon):
    """Qiskit's rotations share the same error equally, and go through its own gridsynth."""
    ours = qcomp.compile(qcomp.parse(f"qubit[{n}] x\nqft x"), basis="clifford+t", epsilon=epsilon)
    counts = ours.report()["gates"]
    from qiskit import transpile

    flat = transpile(
        synthesis.synth_qft_full(n), basis_gates=["cx", "h", "rz"], optimization_level=2
    )
    angles = [float(step.params[0]) for step in flat.data if step.name == "rz"]
    inexact = [angle for angle in angles if abs(math.remainder(angle, math.pi / 4)) > 1e-12]
    theirs = sum(round(angle / (math.pi / 4)) % 2 for angle in angles if angle not in inexact)
    for angle in inexact:
        gates = synthesis.gridsynth_rz(angle, epsilon / len(inexact)).count_ops()
        theirs += gates.get("t", 0) + gates.get("tdg", 0)
    return f"{counts.get('t', 0) + counts.get('tdg', 0):,} T gates; Qiskit {theirs:,}"
