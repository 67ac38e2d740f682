"""Modular multiplication in place: write the product on scratch, and clear the source from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcomp.ir import gates
from qcomp.synthesis.arithmetic.montgomery import fits_fourier, spreads
from qcomp.synthesis.arithmetic.multiplication import MultiplyByBits, products_of
from qcomp.synthesis.arithmetic.products import WriteProduct
from qcomp.synthesis.arithmetic.table_products import best_window
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Unsuitable

_FOURIER_WINDOW = 2
_LARGEST_SCALED_MODULUS = 2**16
_SCALES_KEPT = 24


def in_windows(builder: Builder, task: MultiplyByBits) -> None:
    """Several bits of the exponent choose the multiplier at once."""
    width = len(task.target)
    if fits_fourier(builder, task.modulus):
        size = _FOURIER_WINDOW
    elif task.modulus % 2 and builder.clean > 2 * width:
        size = best_window(builder, width)
    else:
        raise Unsuitable
    if min(size, len(task.bits)) < 2:
        raise Unsuitable
    _multiply(builder, task, size)
    builder.is_best = not fits_fourier(builder, task.modulus) or builder.clean > width + 2


def one_at_a_time(builder: Builder, task: MultiplyByBits) -> None:
    if not task.is_control:
        _multiply(builder, task, 1)
        return
    (factor,), modulus = task.factors, task.modulus
    with builder.scratch(len(task.target)) as other, builder.block("modular multiplication"):
        builder.build(WriteProduct(other, task.target, task.bits, (0, factor), modulus))
        for pair in zip(task.target, other, strict=True):
            builder.add(gates.CSWAP, task.bits[0], *pair)
        with builder.block(inverted=True):
            undoing = (0, pow(factor, -1, modulus))
            builder.build(WriteProduct(other, task.target, task.bits, undoing, modulus))


def _multiply(builder: Builder, task: MultiplyByBits, size: int) -> None:
    starts = range(0, max(1, len(task.bits)), size)
    scales = [task.scale] + [1] * (len(starts) - 1)
    if fits_fourier(builder, task.modulus) and task.modulus < _LARGEST_SCALED_MODULUS:
        tables = [products_of(task.factors[i : i + size], task.modulus) for i in starts]
        scales = _cheapest_scales(tables, task.modulus, task.scale)
    with builder.scratch(len(task.target)) as other:
        for first, scale in builder.alike(list(zip(starts, scales, strict=True))):
            window = task.bits[first : first + size]
            multipliers = products_of(task.factors[first : first + size], task.modulus, scale)
            product = WriteProduct(other, task.target, window, multipliers, task.modulus)
            with builder.block("modular multiplication"):
                _through(builder, product)


def _through(builder: Builder, product: WriteProduct) -> None:
    builder.build(product)
    for pair in zip(product.source, product.target, strict=True):
        builder.add(gates.SWAP, *pair)
    inverses = tuple(pow(multiplier, -1, product.modulus) for multiplier in product.multipliers)
    with builder.block(inverted=True):
        builder.build(replace(product, multipliers=inverses))


def _cheapest_scales(tables: Sequence[Sequence[int]], modulus: int, product: int) -> list[int]:
    """A further factor for each window, with this product, that keeps the quotients short."""
    if len(tables) == 1:
        return [product]
    values = np.arange(modulus)
    units = values[np.gcd(values, modulus) == 1]
    inverse = np.zeros(modulus, dtype=np.int64)
    inverse[units] = [pow(unit, -1, modulus) for unit in units.tolist()]
    spread = spreads(values, modulus).min(axis=1)
    # With two bits of quotient: one halving, else none, else no way at all.
    price = np.select([spread[2 * values % modulus] <= 1, spread <= 2], [0, 1], 4 + spread)
    best = np.where(values == 1, 0.0, np.inf)
    choices = []
    for number, table in enumerate(tables):
        multipliers = np.multiply.outer(units, table) % modulus
        costs = price[multipliers].max(axis=1) + price[inverse[multipliers]].max(axis=1)
        # The first window may take any scale, so that every product can be reached.
        if not number:
            best[units] = costs
            choices.append(values)
            continue
        kept = np.argsort(costs, kind="stable")[:_SCALES_KEPT]
        totals = best[np.multiply.outer(inverse[units[kept]], values) % modulus] + costs[kept, None]
        best = totals.min(axis=0)
        choices.append(units[kept][totals.argmin(axis=0)])
    scales = []
    for choice in reversed(choices):
        scales.append(int(choice[product]))
        product = product * int(inverse[scales[-1]]) % modulus
    return scales[::-1]
