"""A modular product summed in the Fourier basis, where Montgomery's reduction costs nothing."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcomp.synthesis.arithmetic import fourier_sums
from qcomp.synthesis.arithmetic.division import Divide, bias
from qcomp.synthesis.arithmetic.polynomials import BitPolynomial, multilinear
from qcomp.synthesis.arithmetic.products import WriteProduct, fold_result
from qcomp.synthesis.arithmetic.table_products import FAULT_TOLERANT_WIDTH, scratch_for_lookups
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import ShortOfScratch, Unsuitable, Wires

_WIDEST_MACHINE_PRODUCT = 26


def fits_fourier(builder: Builder, modulus: int) -> bool:
    is_narrow = modulus.bit_length() + 2 <= fourier_sums.WIDEST
    return is_narrow and modulus % 2 == 1 and not builder.settings.clifford_t


def needs_fourier(builder: Builder, modulus: int, clean: int) -> bool:
    """Whether a wider product has only this way to avoid a modular sum for each of its bits."""
    width = modulus.bit_length()
    is_cramped = width <= FAULT_TOLERANT_WIDTH and clean < scratch_for_lookups(width)
    return is_cramped and modulus % 2 == 1 and not builder.settings.clifford_t


def spreads(multipliers: ArrayLike, modulus: int) -> NDArray[np.int64]:
    """For each multiplier, the whole moduli that its partial products can add up to.

    Entry j is for taking the j smallest residues as positive and the others as negative.
    """
    width = modulus.bit_length()
    places = np.arange(width, dtype=np.int64 if width <= _WIDEST_MACHINE_PRODUCT else object)
    residues = np.sort(
        np.multiply.outer(np.asarray(multipliers, places.dtype), 1 << places) % modulus
    )
    positive = np.cumsum(np.insert(residues, 0, 0, axis=-1), axis=-1)
    negative = modulus * np.append(width - places, 0) - (positive[..., -1:] - positive)
    return np.asarray(positive // modulus + negative // modulus, dtype=np.int64)


def in_fourier_basis(builder: Builder, task: WriteProduct) -> None:
    """A low bit read out is taken away times the modulus, which halves. The rest is divided.

    Borrowed wires can hold those low bits. They only add a multiple of the modulus to the total.
    """
    modulus = task.modulus
    if not fits_fourier(builder, modulus) and not needs_fourier(builder, modulus, builder.clean):
        raise Unsuitable
    dirty = builder.borrowable(task.canonical()[1], len(task.target))
    guard, halvings, borrowed = _reduction(task, builder.clean, len(dirty))
    with builder.scratch(guard - borrowed) as fresh:
        quotient = dirty[:borrowed] + fresh
        word = task.target + quotient[halvings:]
        register = quotient[:halvings] + word
        total = fourier_sums.as_parities(_partial_products(task, halvings))
        biased = total | {(): total[()] - (bias(word, modulus) << halvings)}
        weights = [(modulus if k < halvings else 1) << k for k in range(len(register))]
        # The two accumulations owe phases on the source that are in proportion to the total.
        # The result and the quotient spell that total, so there they take no CNOTs.
        rate = Fraction(2 ** len(task.target) - 1, 2 ** (guard + len(task.target)))
        _pay(builder, quotient[:borrowed], -rate * modulus)
        _add(builder, task, register, biased, weights, from_zero=not borrowed)
        builder.build(Divide(word, modulus))
        _pay(builder, task.target, rate * 2**halvings)
        _pay(builder, quotient, rate * modulus)
        builder.global_phase(_radians(-rate * Fraction(total[()])))
        fold_result(builder, task.target, quotient[halvings:], modulus)
        with builder.block(inverted=True):
            multiples = [modulus << k for k in range(guard)]
            _add(builder, task, quotient, total, multiples, from_zero=not borrowed)
    builder.is_best = True


def _reduction(task: WriteProduct, clean: int, dirty: int) -> tuple[int, int, int]:
    """The bits of quotient, how many are halvings, and how many of those are on borrowed wires.

    Each other bit is a step of division.
    """
    most = (len(task.target) - 1).bit_length() + 1
    spread = [
        int(spreads([m << halvings for m in task.multipliers], task.modulus).min(axis=1).max())
        for halvings in range(most)
    ]
    choices = [
        (guard, halvings, borrowed)
        for guard in range(1, most + 1)
        for halvings in range(guard)
        for borrowed in range(min(halvings, dirty) + 1)
        if spread[halvings] + 2**halvings + 2**borrowed <= 2**guard
    ]
    missing = {choice: choice[0] - choice[2] - clean for choice in choices}
    fitting = [choice for choice in choices if missing[choice] <= 0]
    if not fitting:
        raise ShortOfScratch(min(missing.values()))
    return min(fitting, key=lambda choice: (choice[2] > 0, 2 * choice[0] - choice[1], -choice[1]))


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


def _add(
    builder: Builder,
    task: WriteProduct,
    register: Wires,
    total: fourier_sums.ParitySum,
    weights: list[int],
    from_zero: bool,
) -> None:
    if from_zero:
        for wire in register:
            builder.h(wire)
    else:
        fourier_sums.transform(builder, register, weights)
    chains = [*((wire,) for wire in task.window), task.source]
    fourier_sums.accumulate(builder, register, [total] * len(register), chains, weights)


def _pay(builder: Builder, word: Wires, half_turns: Fraction) -> None:
    """A phase in proportion to the word's value."""
    for place, wire in enumerate(word):
        builder.p(_radians(half_turns * 2**place), wire)


def _radians(half_turns: Fraction) -> float:
    return math.pi * math.remainder(half_turns % 2, 2)
