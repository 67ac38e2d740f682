"""Other simulators on a list of gates. Each builds its own circuit and returns the run to time.

A gate is (name, qubits, angles), with OpenQASM's meaning for ry, h, u3, cx, cp and swap.
"""

import math

from qcomp.jit import core_count

SHOTS = 1000


def aer(width, gates):
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(width)
    for name, qubits, angles in gates:
        getattr(circuit, "u" if name == "u3" else name)(*angles, *qubits)
    return _on_aer(circuit)


def aer_grover(width, wanted, iterations):
    from qiskit import QuantumCircuit

    circuit, everything = QuantumCircuit(width), list(range(width))

    def negate(value):
        zeros = [qubit for qubit in everything if not value >> qubit & 1]
        circuit.x(zeros)
        circuit.mcp(math.pi, everything[1:], 0)
        circuit.x(zeros)

    circuit.h(everything)
    for _ in range(iterations):
        negate(wanted)
        circuit.h(everything)
        negate(0)
        circuit.h(everything)
    return _on_aer(circuit)


def _on_aer(circuit):
    from qiskit_aer import AerSimulator

    circuit.measure_all()
    simulator = AerSimulator(method="statevector")
    return lambda: simulator.run(circuit, shots=SHOTS).result().get_counts()


def braket(width, gates):
    from braket.circuits import Circuit
    from braket.devices import LocalSimulator

    circuit, names = Circuit(), {"u3": "u", "cx": "cnot", "cp": "cphaseshift"}
    for name, qubits, angles in gates:
        getattr(circuit, names.get(name, name))(*qubits, *angles)
    simulator = LocalSimulator("braket_sv")
    return lambda: simulator.run(circuit, shots=SHOTS).result().measurement_counts


def qulacs(width, gates):
    from qulacs import QuantumCircuit, QuantumState, gate

    def controlled_phase(control, target, angle):
        phase = gate.to_matrix_gate(gate.U1(target, angle))
        phase.add_control_qubit(control, 1)
        return phase

    makers = {"ry": gate.RotY, "h": gate.H, "u3": gate.U3, "cx": gate.CNOT, "swap": gate.SWAP}
    circuit = QuantumCircuit(width)
    for name, qubits, angles in gates:
        circuit.add_gate(makers.get(name, controlled_phase)(*qubits, *angles))

    def run():
        state = QuantumState(width)
        circuit.update_quantum_state(state)
        return state.sampling(SHOTS)

    return run


def qsim(width, gates):
    import cirq
    from qsimcirq import QSimOptions, QSimSimulator

    from qcomp.ir.gates import GATES

    makers = {
        "ry": cirq.ry,
        "h": lambda: cirq.H,
        "u3": lambda *angles: cirq.MatrixGate(GATES["u"].matrix(*angles)),
        "cx": lambda: cirq.CNOT,
        "cp": lambda angle: cirq.CZ ** (angle / math.pi),
        "swap": lambda: cirq.SWAP,
    }
    line = cirq.LineQubit.range(width)
    steps = [makers[name](*angles)(*(line[q] for q in qubits)) for name, qubits, angles in gates]
    circuit = cirq.Circuit(*steps, cirq.measure(*line))
    simulator = QSimSimulator(QSimOptions(cpu_threads=core_count(), max_fused_gate_size=4))
    return lambda: simulator.run(circuit, repetitions=SHOTS)


PEERS = {"aer": aer, "braket": braket, "qulacs": qulacs, "qsim": qsim}
