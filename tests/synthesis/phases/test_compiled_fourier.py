"""The counts that the whole compiler reaches, with nothing dropped."""

import pytest

import qcomp


def two_qubit_gates(text, **options):
    return qcomp.compile(qcomp.parse(text), tolerance=0, **options).report()["two_qubit_gates"]


@pytest.mark.parametrize("width", range(2, 65))
def test_every_width_on_all_pairs_and_on_a_line(width):
    text = f"qubit[{width}] x\n{'qft' if width % 3 else 'iqft'} x"
    assert two_qubit_gates(text, target=f"full:{width}") <= (width - 1) * (width + 2) // 2
    assert two_qubit_gates(text, target=f"line:{width}") <= width * (width - 1)


@pytest.mark.parametrize("target", ["full:12", "line:12", "grid:3x4"])
def test_a_transform_and_its_inverse_cancel(target):
    assert two_qubit_gates("qubit[12] x\nqft x\niqft x", target=target) == 0


@pytest.mark.parametrize("target", ["line:12", "grid:4x4"])
def test_a_pair_takes_one_iswap(target):
    assert (
        two_qubit_gates("qubit[12] x\nqft x", target=target, basis="iswap,rz,sx,x") <= 66 + 2 * 11
    )
