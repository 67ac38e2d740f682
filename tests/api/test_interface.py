import math

import numpy as np
import pytest
from braket.circuits import Circuit
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

import qcomp

BELL = "qubit a, b\nh a\ncx a, b"


def test_every_public_name_exists():
    assert all(callable(getattr(qcomp, name)) for name in qcomp.__all__)


def test_parse_tells_the_languages_apart():
    qasm = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg a[2];\nx a[1];'
    for text in (qasm, "// a comment\n" + qasm, "# include nothing\nqubit[2] a\nx a[1]"):
        assert qcomp.run(qcomp.parse(text), exact=True).probabilities() == {2: 1}


def test_results_by_one_register_or_several():
    result = qcomp.run(qcomp.parse("qubit[2] a\nqubit[70] b\nh a\nb ^= 2**69 * a[0]"), exact=True)
    assert result.probabilities("b") == pytest.approx({0: 0.5, 2**69: 0.5})
    assert list(result.probabilities()) == [(0, 0), (1, 2**69), (2, 0), (3, 2**69)]


def test_a_seed_repeats_the_sample():
    first, second, third = (qcomp.run(qcomp.parse(BELL), seed=s).counts() for s in (1, 1, 2))
    assert first == second != third and sum(first.values()) == 1000


def test_a_compiled_unitary_is_measured_where_its_qubits_end():
    program = qcomp.parse("qubit[4] q\nx q[0]\ncx q[0], q[3]\nswap q[0], q[1]\ncx q[1], q[2]")
    assert qcomp.run(qcomp.compile(program, "line:6"), shots=9).counts() == {0b1110: 9}


def test_sweep(samples):
    angles = [0.3, 1.1, 2.0]
    results = qcomp.sweep(
        qcomp.load(samples / "rotation.qprog"), [{"theta": a} for a in angles], exact=True
    )
    assert [r.probabilities()[3] for r in results] == pytest.approx(
        [math.sin(a / 2) ** 2 for a in angles]
    )


def test_a_qiskit_circuit_is_swept_by_its_own_parameters():
    t, (u,) = Parameter("t"), ParameterVector("θ", 1)
    circuit = QuantumCircuit(1)
    circuit.rx(t * u, 0)
    (result,) = qcomp.sweep(circuit, [{"t": 2, u: 0.4}], exact=True)
    assert result.probabilities()[1] == pytest.approx(math.sin(0.4) ** 2)


def test_looking_inside():
    program = qcomp.parse(BELL + "\nqubit[2] c\nh c[1]\ns c[1]")
    assert program.bloch_vector("c[1]") == pytest.approx((0, 1, 0))
    assert np.allclose(program.density_matrix("a"), np.eye(2) / 2)
    assert np.allclose(qcomp.parse(BELL).state_vector(), np.array([1, 0, 0, 1]) / 2**0.5)
    assert np.allclose(
        qcomp.parse("qubit[3] q\nqft q").unitary(), np.fft.ifft(np.eye(8), norm="ortho")
    )


def test_circuits_of_other_sdks():
    theirs = QuantumCircuit(3)
    theirs.x(0)
    theirs.mcx([0], 2)
    theirs.measure_all()
    assert qcomp.run(theirs, shots=5, target="line:3").counts() == {0b101: 5}
    assert qcomp.run(Circuit().x(0).i(1).cnot(0, 2), shots=5).counts() == {0b101: 5}


@pytest.mark.parametrize(
    "misuse",
    [
        lambda p: qcomp.compile("qubit q"),
        lambda p: qcomp.compile(p, level=4),
        lambda p: qcomp.compile(p, tolerance=float("nan")),
        lambda p: qcomp.compile(p, target=7),
        lambda p: qcomp.compile(p, basis="cx"),
        lambda p: qcomp.compile(p, "line:1"),
        lambda p: qcomp.compile(p, "braket:garnet", dynamic=True),
        lambda p: qcomp.compile(p).qasm("quil"),
        lambda p: qcomp.run(p, shots=0),
        lambda p: qcomp.run(p, seed=-1),
        lambda p: qcomp.run(p, "nowhere"),
        lambda p: qcomp.run(p, max_cost=1),
        lambda p: qcomp.run(p, "braket:local", exact=True),
        lambda p: qcomp.run(qcomp.compile(p), target="line:2"),
        lambda p: qcomp.run(p).counts("c"),
        lambda p: qcomp.run(qcomp.parse("")),
        lambda p: qcomp.load("no such file.qprog"),
        lambda p: qcomp.parse(b"qubit q"),
        lambda p: qcomp.sweep(p, 5),
        lambda p: qcomp.compile(p, basis=5),
        lambda p: qcomp.draw(p, 5),
        lambda p: qcomp.search("a == 1", ["a"]),
        lambda p: p.bloch_vector("a[1]"),
    ],
)
def test_misuse_is_a_qcomp_error(misuse):
    with pytest.raises(qcomp.QcompError):
        misuse(qcomp.parse(BELL))


def test_a_missing_extra_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(__import__("sys").modules, "qiskit_qasm3_import", None)
    with pytest.raises(qcomp.QcompError, match=r"pip install '\.\[qiskit\]'"):
        qcomp.compile(qcomp.parse(BELL)).to_qiskit()
