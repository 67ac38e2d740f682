"""Each sample against its formula."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import hadamard

import qcomp

SAMPLES = Path(__file__).resolve().parents[2] / "samples"


def squared(amplitudes):
    weights = np.abs(amplitudes) ** 2
    return dict(enumerate(weights / weights.sum()))


def periodic(size, period):
    """The spectrum of a function on `size` points whose values differ within a period."""
    lengths = np.bincount(np.bincount(np.arange(size) % period))
    combs = {
        n: np.fft.fft(np.arange(size) % period + np.arange(size) // (n * period) == 0)
        for n in np.flatnonzero(lengths)
    }
    return dict(
        enumerate(sum(lengths[n] * np.abs(comb) ** 2 for n, comb in combs.items()) / size**2)
    )


def grover(space, is_good):
    good = [values for values in space if is_good(*values)]
    angle = np.arcsin(np.sqrt(len(good) / len(space)))
    hit = np.sin((2 * int(np.pi / (4 * angle)) + 1) * angle) ** 2
    shares = {
        v: hit / len(good) if v in good else (1 - hit) / (len(space) - len(good)) for v in space
    }
    return {v[0] if len(v) == 1 else v: share for v, share in shares.items()}


def satisfies(v):
    a, b, c, d = (v >> i & 1 for i in range(4))
    return (a | b) & (1 - a | c) & (1 - b & 1 | 1 - c) & (1 - b | d) & (1 - c | d) & (a | 1 - d)


def hartley(vector):
    spectrum = np.fft.fft(vector)
    return spectrum.real - spectrum.imag


FORMULAS = {
    "bell": lambda: {(0, 0): 0.5, (1, 1): 0.5},
    "teleportation": lambda: {v: (0.25, 0.75)[v[2]] / 4 for v in product(range(2), repeat=3)},
    "toffoli_from_roots": lambda: {(a, b, a & b): 0.25 for a, b in product(range(2), repeat=2)},
    "qft_from_b": lambda: squared(np.fft.fft(np.arange(16) % 8 == 1)),
    "qft_from_r": lambda: squared(np.fft.ifft(np.arange(16) % 4 == 1)),
    "walsh_hadamard": lambda: squared(hadamard(8)[5]),
    "selective_phase": lambda: squared(hadamard(8) @ np.exp(1j * np.pi * np.arange(8) ** 2 / 4)),
    "integral_transform": lambda: squared(hartley(np.arange(1, 9))),
    "qft_z12": lambda: squared(np.fft.ifft(np.arange(12) % 3 == 1)),
    "deutsch_jozsa": lambda: squared(hadamard(16) @ (-1.0) ** (np.arange(16) % 8 < 4)),
    "bernstein_vazirani": lambda: {0b110101: 1},
    "simon": lambda: {y: 1 / 8 for y in range(16) if (y & 0b0110).bit_count() % 2 == 0},
    "period_finding": lambda: periodic(64, 5),
    "phase_estimation": lambda: squared(np.fft.fft(np.exp(2j * np.pi * 0.3 * np.arange(32)))),
    "grover_factors": lambda: grover([*product(range(16), repeat=2)], lambda a, b: a * b == 143),
    "grover_sat": lambda: grover([(v,) for v in range(16)], satisfies),
    "grover_colouring": lambda: grover(
        [*product(range(4), repeat=4)],
        lambda a, b, c, d: {a, b, c} == {0, 1, 2} and d not in (c, 3),
    ),
    "shor15": lambda: periodic(256, 4),
    "shor21": lambda: periodic(1024, 6),
    "shor799": lambda: periodic(2**20, 368),
    "shor_recycled": lambda: periodic(256, 6),
    "rotation": lambda: {0: np.cos(0.4) ** 2, 3: np.sin(0.4) ** 2},
}


def assert_follows_formula(name, **options):
    program = qcomp.load(SAMPLES / f"{name}.qprog", {"theta": 0.8} if name == "rotation" else {})
    got, expected = qcomp.run(program, exact=True, **options).probabilities(), FORMULAS[name]()
    assert max(abs(got.get(key, 0) - expected.get(key, 0)) for key in got | expected) < 1e-9


@pytest.mark.parametrize("name", sorted(path.stem for path in SAMPLES.glob("*.qprog")))
def test_sample(name):
    assert_follows_formula(name)


@pytest.mark.parametrize("name", sorted(FORMULAS.keys() - {"shor21", "shor799"}))
def test_sample_compiled_for_a_device(name):
    assert_follows_formula(name, target="grid:4x4", tolerance=0)


@pytest.mark.parametrize(
    ("name", "transform"), [("qft_from_b", np.fft.fft), ("qft_from_r", np.fft.ifft)]
)
def test_the_gate_by_gate_transforms_have_the_right_sign(name, transform):
    source = f'import "{SAMPLES / name}.qprog"\nqubit[4] q\ntransform q'
    assert np.allclose(qcomp.parse(source).unitary(), transform(np.eye(16), norm="ortho"))
