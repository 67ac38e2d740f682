"""A multiple of one register, modulo a constant, written on another.

The quick ways add up unreduced partial products and reduce once (Rines and Chuang,
arXiv:1801.01081). The total is then the result plus a quotient times the modulus, so the lowest
bits of the total and of the result tell the quotient, and it can be cleared.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcomp.ir.expressions import apply, read
from qcomp.synthesis.arithmetic import fourier
from qcomp.synthesis.arithmetic.division import Divide, bias
from qcomp.synthesis.arithmetic.lookups import loaded
from qcomp.synthesis.arithmetic.polynomials import BitPolynomial, multilinear
from qcomp.synthesis.arithmetic.ripple import AddWord
from qcomp.synthesis.arithmetic.staging import copy
from qcomp.synthesis.arithmetic.sums import add
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import ShortOfScratch, Task, Unsuitable, Wires
from qcomp.synthesis.tasks import AddValue

_FAULT_TOLERANT_WIDTH = 64
"""No device without error correction can multiply numbers so wide, so Toffolis are what counts."""


@dataclass(frozen=True)
class WriteProduct(Task):
    """Writes multipliers[window] * source mod modulus on a target at 0, for a source below it."""

    target: Wires
    source: Wires
    window: Wires
    multipliers: tuple[int, ...]
    modulus: int


def fits_fourier(builder: Builder, modulus: int) -> bool:
    is_narrow = modulus.bit_length() + 2 <= fourier.WIDEST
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
    """Montgomery's halvings are free in the inverse transform; what is left is divided."""
    if not fits_fourier(builder, task.modulus):
        raise Unsuitable
    guard, halvings = _reduction(task, builder.clean)
    modulus = task.modulus
    with builder.scratch(guard) as quotient:
        word = task.target + quotient[halvings:]
        register = quotient[:halvings] + word
        total = fourier.as_parities(_partial_products(task, halvings))
        biased = total | {(): total[()] - (bias(word, modulus) << halvings)}
        weights = [(modulus if k < halvings else 1) << k for k in range(len(register))]
        _from_zero(builder, task, register, biased, weights)
        builder.build(Divide(word, modulus))
        _pay_on_the_result(builder, task, quotient, halvings, total[()])
        _fold_result(builder, task.target, quotient[halvings:], modulus)
        with builder.block(inverted=True):
            _from_zero(builder, task, quotient, total, [modulus << k for k in range(guard)])
    builder.is_best = True


def by_lookups(builder: Builder, task: WriteProduct) -> None:
    """A look-up and a ripple adder for several bits of the source (Gidney, arXiv:1905.07682)."""
    modulus, width = task.modulus, len(task.target)
    if modulus % 2 == 0:
        raise Unsuitable
    step = min(range(1, 9), key=lambda size: lookup_cost(builder, width, len(task.window), size))
    with builder.scratch((width - 1).bit_length()) as quotient:
        word = task.target + quotient
        with builder.block("partial products"):
            with loaded(builder, *_table(task, 0, step, -bias(word, modulus)), len(word)) as entry:
                copy(builder, entry, word)
            for first in builder.alike(range(step, width, step)):
                entry_width = (step * modulus).bit_length()
                with loaded(builder, *_table(task, first, step), entry_width) as entry:
                    builder.build(AddWord(word, entry[: len(word)]))
        with builder.block("modular reduction"):
            builder.build(Divide(word, modulus))
            _fold_result(builder, task.target, quotient, modulus)
            _clear_quotient(builder, task, quotient)
    builder.is_best = True


def lookup_cost(builder: Builder, width: int, window: int, step: int) -> float:
    """What `by_lookups` spends on each bit of the source, in Toffolis or in CNOTs."""
    entries = 1 << window + step
    if builder.settings.clifford_t or width >= _FAULT_TOLERANT_WIDTH:
        return (2 * width + 2 * entries + 12 * math.sqrt(entries)) / step + (3 << window)
    return (10 * width + entries * (width + 10)) / step


def by_modular_sums(builder: Builder, task: WriteProduct) -> None:
    """One modular addition for each bit of the source: slow, but one scratch wire is enough."""
    for controls, multiplier in multilinear(task.window, task.multipliers).items():
        if not controls and multiplier == 1:
            copy(builder, task.source, task.target)
        else:
            value = apply("mul", multiplier, read(task.source))
            builder.build(AddValue(task.target, value, task.modulus, controls))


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
    total: fourier.ParitySum,
    weights: list[int],
) -> None:
    for wire in register:
        builder.h(wire)
    chains = [*((wire,) for wire in task.window), task.source]
    fourier.accumulate(builder, register, [total] * len(register), chains, weights)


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


def _fold_result(builder: Builder, result: Wires, quotient: Wires, modulus: int) -> None:
    """Leave the total over the modulus, modulo a power of 2, where the quotient was."""
    inverse = pow(modulus, -1, 2 ** len(quotient))
    add(builder, quotient, apply("mul", inverse, read(result[: len(quotient)])))


def _table(task: WriteProduct, first: int, step: int, offset: int = 0) -> tuple[Wires, list[int]]:
    bits = task.source[first : first + step]
    table = [offset] * len(task.multipliers)
    for place in range(first, first + len(bits)):
        residues = _residues(task, place) * (len(table) // len(task.multipliers))
        table += [entry + residue for entry, residue in zip(table, residues, strict=True)]
    return task.window + bits, table


def _residues(task: WriteProduct, place: int) -> list[int]:
    return [(multiplier << place) % task.modulus for multiplier in task.multipliers]


def _clear_quotient(builder: Builder, task: WriteProduct, quotient: Wires) -> None:
    inverse = pow(task.modulus, -1, 2 ** len(quotient))
    for place in builder.alike(range(len(task.source))):
        table = [-inverse * residue for residue in _residues(task, place)]
        with loaded(builder, task.window, table, len(quotient)) as entry:
            builder.build(AddWord(quotient, entry, (task.source[place],)))
