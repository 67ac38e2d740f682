"""Whole processes, from text in to text out: a small file, and very long ones."""

import compileall
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from qiskit import synthesis

import qcomp
from benchmarks import flat, race

QISKIT_SCRIPT = """
import sys
from qiskit import qasm2, qasm3, transpile
from qiskit.transpiler import CouplingMap
circuit = qasm2.load(sys.argv[1], custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
graph, basis = CouplingMap.from_heavy_hex(int(sys.argv[3])), ["cz", "rz", "sx", "x"]
compiled = transpile(
    circuit, coupling_map=graph, basis_gates=basis, optimization_level=3, seed_transpiler=1
)
open(sys.argv[2], "w").write(qasm3.dumps(compiled))
"""


def long_circuit(gates, width=127):
    """A third of the gates are CNOTs, between qubits up to eight apart."""
    rng, lines = random.Random(0), ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];"]
    for _ in range(gates):
        a = rng.randrange(width)
        b = (a + rng.randint(1, 8)) % width
        lines.append(
            rng.choice([f"h q[{a}];", f"rz({rng.random():.6f}) q[{a}];", f"cx q[{a}],q[{b}];"])
        )
    return "\n".join(lines)


def usage(command):
    """Wall seconds and peak megabytes."""

    def run():
        with subprocess.Popen([sys.executable, *command], stderr=subprocess.DEVNULL) as process:
            _, status, resources = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{command[:3]} failed")
        return resources.ru_maxrss / 1024

    megabytes, seconds = race.timed(run)
    return seconds, megabytes


def figures(command, output, repeats):
    seconds, megabytes = min(usage(command) for _ in range(repeats))
    return [f"{seconds:.2f} s", f"{megabytes:,.0f} MB", f"{output.read_text().count('cz $'):,}"]


def measure():
    # pip has done this for Qiskit, but does not for an editable install.
    compileall.compile_dir(Path(qcomp.__file__).parent, quiet=1)
    cases = [
        ("QFT, 8 qubits", flat.as_text(synthesis.synth_qft_full(8)), 3, 5, True),
        ("100,000 gates", long_circuit(10**5), 9, 1, True),
        ("1,000,000 gates", long_circuit(10**6), 9, 1, False),
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.qasm"), Path(folder, "out.qasm")
        for name, text, distance, repeats, with_peer in cases:
            source.write_text(text)
            ours = [
                "-m",
                "qcomp",
                "compile",
                source,
                "-o",
                output,
                f"--target=heavy-hex:{distance}",
            ]
            rows.append([f"{name}, qcomp", *figures(ours, output, repeats)])
            if with_peer:
                theirs = ["-c", QISKIT_SCRIPT, source, output, str(distance)]
                rows.append([f"{name}, Qiskit", *figures(theirs, output, repeats)])
    return race.markdown(["Process", "Time", "Peak memory", "Two-qubit gates"], rows)
