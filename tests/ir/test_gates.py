import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qcomp.ir.gates import GATES

ARGUMENTS = (0.7, -1.9, 2.3)
QISKIT_GATES = get_standard_gate_name_mapping()


def arguments(kind):
    return ARGUMENTS[: len(kind.parameter_names)]


@pytest.mark.parametrize("name", sorted(GATES.keys() & QISKIT_GATES.keys()))
def test_matrix_is_qiskits(name):
    kind = GATES[name]
    theirs = QISKIT_GATES[name].base_class(*arguments(kind))
    assert np.allclose(kind.matrix(*arguments(kind)), Operator(theirs).data)


@pytest.mark.parametrize("name", GATES)
def test_inverse_undoes_the_gate(name):
    kind = GATES[name]
    inverse = GATES[kind.inverse_name].matrix(*kind.inverse_parameters(*arguments(kind)))
    assert np.allclose(inverse @ kind.matrix(*arguments(kind)), np.eye(2**kind.qubit_count))


@pytest.mark.parametrize("name", [name for name, kind in GATES.items() if kind.decomposition])
def test_decomposition_is_exact(name):
    kind = GATES[name]
    circuit = QuantumCircuit(kind.qubit_count)
    for step in kind.decomposition(*arguments(kind)):
        if step.name == "gphase":
            circuit.global_phase += step.parameters[0]
        else:
            circuit.unitary(GATES[step.name].matrix(*step.parameters), step.operands)
    assert np.allclose(Operator(circuit).data, kind.matrix(*arguments(kind)))
