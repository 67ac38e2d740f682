"""Every engine against the plain meaning of the nodes, on random programs."""

import numpy as np
import pytest
from scipy.stats import binom

from qcomp.simulation.evolve import evolve_dense, evolve_sparse
from qcomp.simulation.inspect import state_vector
from qcomp.simulation.run import simulate
from tests.simulation import reference
from tests.simulation.programs import (
    as_dict,
    largest_difference,
    random_dynamic_program,
    random_unitary_program,
    random_vector,
)

SEEDS = range(12)


@pytest.mark.parametrize("seed", SEEDS)
def test_unitary_programs_keep_every_amplitude_and_the_global_phase(engine, seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(3, 9))
    program = random_unitary_program(rng, width, 25)
    vector = 2 * random_vector(rng, width)
    assert np.allclose(
        evolve_dense(program, vector), reference.evolved_vector(program, vector), 0, 1e-10
    )
    terms = {int(index): vector[index] for index in rng.integers(2**width, size=1 + seed % 3)}
    expected = reference.evolved_terms(program, terms)
    assert largest_difference(evolve_sparse(program, terms), expected) < 1e-10
    from_zero = reference.evolved_vector(program, np.eye(2**width)[0])
    assert np.allclose(state_vector(program), from_zero, 0, 1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_runs_of_dynamic_programs(engine, seed):
    rng = np.random.default_rng(seed)
    program = random_dynamic_program(rng, int(rng.integers(3, 8)), 4)
    found = as_dict(simulate(program, shots=None, seed=None))
    assert largest_difference(found, reference.probabilities(program)) < 1e-10


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_samples_follow_the_distribution(engine, seed):
    rng, shots = np.random.default_rng(100 + seed), 200_000
    program = (random_dynamic_program if seed % 2 else random_unitary_program)(
        rng, 7, 4 if seed % 2 else 30
    )
    sample, expected = simulate(program, shots=shots, seed=seed), reference.probabilities(program)
    counts = dict(zip(sample.value_rows(), sample.counts.tolist(), strict=True))
    assert sample.shots == shots
    keys = list(counts | expected)
    seen = np.array([counts.get(key, 0) for key in keys])
    law = binom(shots, [min(1, expected.get(key, 0)) for key in keys])
    assert np.minimum(law.cdf(seen), law.sf(seen - 1)).min() > 1e-7


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_single_precision_agrees_to_its_own_accuracy(engine, seed):
    rng = np.random.default_rng(200 + seed)
    program = random_dynamic_program(rng, 6, 4) if seed % 2 else random_unitary_program(rng, 9, 40)
    found = as_dict(simulate(program, shots=None, seed=None, precision="single"))
    assert largest_difference(found, reference.probabilities(program)) < 1e-5
