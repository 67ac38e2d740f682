import json

import pytest
import sympy

import qcomp


def test_every_number_up_to_300():
    for number in range(2, 301):
        assert qcomp.factor(number, seed=number).factors == sympy.factorint(number, multiple=True)


@pytest.mark.parametrize(("number", "base", "order"), [(15, 7, 4), (21, 4, 3), (799, 7, 368)])
def test_the_given_base_goes_through_the_quantum_step(number, base, order):
    found = qcomp.factor(number, base, seed=0)
    assert (found.orders[0]["base"], found.orders[0]["order"]) == (base, order)
    assert found.factors == sympy.factorint(number, multiple=True)


def test_a_base_that_gives_no_factor_is_followed_by_another():
    found = qcomp.factor(15, 14, seed=0)
    assert found.factors == [3, 5] and "  this base gives no factor" in found.steps


class Stuck:
    """A device without feed-forward that always reads 0."""

    def __init__(self):
        self.registers = []

    def run(self, request):
        self.registers.append(request.program.registers)
        return qcomp.Result.from_counts(request.program.results, {(0,): request.shots})


def test_the_order_comes_from_measurements_only():
    backend = Stuck()
    with pytest.raises(qcomp.QcompError, match="did not show the order"):
        qcomp.factor(15, 7, backend=backend)
    assert backend.registers[0] == {"x": 8, "y": 4}


def test_on_brakets_simulator(cli):
    done = cli("factor", 15, "--base", 7, "--backend", "braket:local", "--json")
    assert json.loads(done.stdout)["factors"] == [3, 5] and "order 4" in done.stderr


def test_emit_writes_a_program_even_for_a_number_too_large_to_run(cli, tmp_path):
    number = (2**61 - 1) * (2**31 - 1)
    assert "at least 93 qubits" in cli("factor", number, "--emit", "f.qprog", status=1).stderr
    assert qcomp.load(tmp_path / "f.qprog").registers == {"c": 1, "y": 92}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1,), "at least 2"),
        ((-15,), "at least 2"),
        ((15, "--base", 6), "shares the factor 3"),
        ((15, "--base", 15), "2 to 14"),
    ],
)
def test_refusals(cli, arguments, words):
    assert words in cli("factor", *arguments, status=1).stderr
