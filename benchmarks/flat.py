"""Flat OpenQASM circuits of the usual kinds, which Qiskit generates and both compilers read."""

import warnings

import networkx
import numpy as np
from qiskit import QuantumCircuit, qasm2, synthesis, transpile
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp, random_clifford

import qcomp
from benchmarks import race

WRITTEN_GATES = [
    "u",
    "h",
    "x",
    "s",
    "sdg",
    "t",
    "tdg",
    "rx",
    "ry",
    "rz",
    "cx",
    "ccx",
    "cswap",
    "swap",
]


def qaoa(n, layers):
    circuit = QuantumCircuit(n)
    circuit.h(range(n))
    for layer in range(layers):
        for a, b in networkx.random_regular_graph(3, n, seed=n).edges:
            circuit.rzz(0.4 + layer / 7, a, b)
        circuit.rx(0.9 - layer / 5, range(n))
    return circuit


def molecule_like(n, terms):
    rng = np.random.default_rng(n)
    strings = []
    for _ in range(terms):
        a, b = sorted(rng.choice(n, 2, replace=False).tolist())
        strings += [(end + "Z" * (b - a - 1) + end, range(a, b + 1), rng.normal()) for end in "XY"]
    hamiltonian = SparsePauliOp.from_sparse_list(strings, n)
    return synthesis.LieTrotter().synthesize(library.PauliEvolutionGate(hamiltonian, 0.3))


def swap_test(n):
    circuit = QuantumCircuit(2 * n + 1)
    circuit.ry(0.7, range(1, 2 * n + 1))
    circuit.h(0)
    for qubit in range(1, n + 1):
        circuit.cswap(0, qubit, qubit + n)
    circuit.h(0)
    return circuit


def with_angles(circuit):
    return circuit.assign_parameters(np.random.default_rng(0).uniform(0, 6, circuit.num_parameters))


def circuits():
    oracle = QuantumCircuit(1)
    oracle.p(0.7, 0)
    return {
        "QFT, 20 qubits": synthesis.synth_qft_full(20),
        "Phase estimation, 13": library.phase_estimation(12, oracle),
        "Ripple adder, 26": synthesis.adder_ripple_c04(12),
        "Carry adder, 24": synthesis.adder_ripple_v95(8, "half"),
        "Many controls, 19": synthesis.synth_mcx_n_clean_m15(10),
        "Swap test, 21": swap_test(10),
        "QAOA, 24": qaoa(24, 2),
        "Ansatz on all pairs, 10": with_angles(
            library.efficient_su2(10, entanglement="full", reps=2)
        ),
        "Ansatz on a ring, 30": with_angles(library.efficient_su2(30, entanglement="circular")),
        "Pauli evolution, 10": molecule_like(10, 20),
        "Clifford, 10": random_clifford(10, seed=0).to_circuit(),
        "Quantum volume, 12": library.quantum_volume(12, seed=0),
    }


def as_text(circuit):
    with warnings.catch_warnings(action="ignore"):
        options = {"optimization_level": 0, "qubits_initially_zero": False}
        return qasm2.dumps(transpile(circuit, basis_gates=WRITTEN_GATES, **options))


def read(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def measure():
    race.warm_up(synthesis.synth_qft_full(8))
    results = {2: {}, 3: {}}
    for name, circuit in circuits().items():
        text = as_text(circuit)
        program, theirs = qcomp.parse(text), read(text)
        for graph in race.GRAPHS:
            target = race.smallest_target(graph, circuit.num_qubits)
            peer = race.with_qiskit(theirs, target)
            for level, by_case in results.items():
                by_case.setdefault(name, []).append((race.with_qcomp(program, target, level), peer))
    return f"{race.count_table(results[2])}\n\n{race.ratio_table(results)}"
