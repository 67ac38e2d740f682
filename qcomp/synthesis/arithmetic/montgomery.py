"""A modular product summed in the Fourier basis, where Montgomery's reduction costs nothing."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcomp.synthesis.arithmetic import fourier_sums
from qcomp.synthesis.arithmetic.division import Divide, bias
from qcomp.synthesis.arithmetic.polynomials import BitPolynomial, multilinear
from qcomp.synthesis.arithmetic.products import WriteProduct, fold_result
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import ShortOfScratch, Unsuitable, Wires


def fits_fourier(builder: Builder, modulus: int) -> bool:
    is_narrow = modulus.bit_length() + 2 <= fourier_sums.WIDEST
    return is_narrow and modulus % 2 == 1 and not builder.settings.clifford_t


def spreads(multipliers: ArrayLike, modulus: int) -> NDArray[np.int64]:
    """For each multiplier, the whole moduli that its partial products can add up to.

    Entry j is for taking the j smallest residues as positive and the others as negative.
    """
    powers = 1 << np.arange(modulus.bit_length())
    residues = np.sort(np.multiply.outer(multipliers, powers) % modulus)
    positive = np.cumsum(np.insert(residues, 0, 0, axis=-1), axis=-1)
    negative = modulus * np.arange(len(powers), -1, -1) - (positive[..., -1:] - positive)
    return np.asarray(positive // modulus + negative // modulus, dtype=np.int64)


def in_fourier_basis(builder: Builder, task: WriteProduct) -> None:
    """A low bit read out is taken away times the modulus, which halves. The rest is divided."""
    if not fits_fourier(builder, task.modulus):
        raise Unsuitable
    guard, halvings = _reduction(task, builder.clean)
    modulus = task.modulus
    with builder.scratch(guard) as quotient:
        word = task.target + quotient[halvings:]
        register = quotient[:halvings] + word
        total = fourier_sums.as_parities(_partial_products(task, halvings))
        biased = total | {(): total[()] - (bias(word, modulus) << halvings)}
        weights = [(modulus if k < halvings else 1) << k for k in range(len(register))]
        _from_zero(builder, task, register, biased, weights)
        builder.build(Divide(word, modulus))
        _pay_on_the_result(builder, task, quotient, halvings, total[()])
        fold_result(builder, task.target, quotient[halvings:], modulus)
        with builder.block(inverted=True):
            _from_zero(builder, task, quotient, total, [modulus << k for k in range(guard)])
    builder.is_best = True


def _reduction(task: WriteProduct, clean: int) -> tuple[int, int]:
    """The bits of quotient, and how many are halvings: each other one is a step of division."""
    most = (len(task.target) - 1).bit_length() + 1
    spread = [
        int(spreads([m << halvings for m in task.multipliers], task.modulus).min(axis=1).max())
        for halvings in range(most)
    ]
    choices = [
        (2 * guard - halvings, guard, halvings)
        for guard in range(1, most + 1)
        for halvings in range(guard)
        if spread[halvings] + 2**halvings < 2**guard
    ]
    fitting = [choice for choice in choices if choice[1] <= clean]
    if not fitting:
        raise ShortOfScratch(min(choice[1] for choice in choices) - clean)
    return min(fitting, key=lambda choice: (choice[0], -choice[2]))[1:]


def _partial_products(task: WriteProduct, halvings: int) -> BitPolynomial:
    """A total of 2**halvings times the result, plus the modulus times a quotient from 0 up."""
    modulus, rows = task.modulus, []
    for multiplier in task.multipliers:
        residues = [(multiplier << halvings + i) % modulus for i in range(len(task.source))]
        positive = int(spreads(multiplier << halvings, modulus).argmin())
        for i in sorted(range(len(residues)), key=residues.__getitem__)[positive:]:
            residues[i] -= modulus
        least = sum(r for r in residues if r < 0) - (modulus - 1 << halvings)
        rows.append([-least // modulus * modulus, *residues])
    bits = [(), *((wire,) for wire in task.source)]
    return {
        tuple(sorted(controls + bit)): amount
        for bit, column in zip(bits, zip(*rows, strict=True), strict=True)
        for controls, amount in multilinear(task.window, column).items()
    }


def _from_zero(
    builder: Builder,
    task: WriteProduct,
    register: Wires,
    total: fourier_sums.ParitySum,
    weights: list[int],
) -> None:
    for wire in register:
        builder.h(wire)
    chains = [*((wire,) for wire in task.window), task.source]
    fourier_sums.accumulate(builder, register, [total] * len(register), chains, weights)


def _pay_on_the_result(
    builder: Builder, task: WriteProduct, quotient: Wires, halvings: int, constant: float
) -> None:
    """The two accumulations owe phases on the source that are in proportion to the total.

    The result and the quotient spell that total, so there they take no CNOTs.
    """
    rate = math.pi * 2.0 ** -len(quotient) * (1 - 2.0 ** -len(task.target))
    for wires, unit in ((task.target, 1 << halvings), (quotient, task.modulus)):
        for place, wire in enumerate(wires):
            builder.p(math.remainder(rate * (unit << place), math.tau), wire)
    builder.global_phase(-rate * constant)
