"""Expected faults in a shot, when both compilers are given the same calibration."""

import math
from statistics import geometric_mean

from qiskit import synthesis, transpile
from qiskit.circuit import Measure, Parameter, library
from qiskit.transpiler import InstructionProperties, Target

import qcomp
from benchmarks import flat, race


def qiskit_target(device):
    """Without the dead pairs and the qubits that they cut off, which Qiskit cannot place around."""
    part = sorted(max(flat.networkx.connected_components(device.graph), key=len))
    index = {qubit: place for place, qubit in enumerate(part)}

    def by_qubit(errors):
        return {(index[q],): InstructionProperties(error=errors.get(q, 0)) for q in part}

    target = Target(num_qubits=len(part))
    target.add_instruction(library.RZGate(Parameter("a")), by_qubit({}))
    for gate in (library.SXGate(), library.XGate()):
        target.add_instruction(gate, by_qubit(device.gate_errors))
    target.add_instruction(Measure(), by_qubit(device.readout_errors))
    pairs = {
        (index[a], index[b]): InstructionProperties(error=device.pair_errors.get(pair, 0))
        for pair in device.couplings
        for a, b in (pair, pair[::-1])
        if a in index
    }
    target.add_instruction(library.CZGate(), pairs)
    return target


def qiskit_faults(circuit, target):
    compiled = transpile(circuit, target=target, optimization_level=3, seed_transpiler=1)
    return -sum(
        math.log1p(-target[step.name][tuple(compiled.find_bit(q).index for q in step.qubits)].error)
        for step in compiled.data
        if step.name != "barrier"
    )


def measure():
    circuits = {
        "QFT, 6 qubits": synthesis.synth_qft_full(6),
        "Ripple adder, 10": synthesis.adder_ripple_c04(4),
        "Swap test, 7": flat.swap_test(3),
        "QAOA, 12": flat.qaoa(12, 1),
        "Ansatz on a ring, 8": flat.with_angles(library.efficient_su2(8, entanglement="circular")),
    }
    devices = [race.find_target(f"braket:{name}") for name in ("garnet", "cepheus")]
    rows, ratios = [], [[] for _ in devices]
    for name, circuit in circuits.items():
        # The barrier keeps either compiler from using the all-zero start.
        measured = circuit.measure_all(inplace=False)
        fenced = measured.copy_empty_like()
        fenced.barrier()
        text = flat.as_text(fenced.compose(measured))
        rows.append([name])
        for device, own_ratios in zip(devices, ratios, strict=True):
            report = qcomp.compile(qcomp.parse(text), device, basis=race.BASIS).report()
            ours = -math.log(report["success_probability"])
            theirs = qiskit_faults(flat.read(text), qiskit_target(device))
            rows[-1].append(f"{ours:.2f} / {theirs:.2f}")
            own_ratios.append(ours / theirs)
    rows.append(["Geometric mean of the ratios", *(f"{geometric_mean(r):.2f}" for r in ratios)])
    return race.markdown(["Case", "Garnet", "Cepheus"], rows)
