"""Fewer multiplications where bits of an exponent stand for the same factor or its inverse.

Three bits that each multiply by c are added up first, which leaves one that multiplies by c and
one by c squared. This compares the precomputed factors with each other and does nothing else.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from qcomp.ir.expressions import apply, read
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Wire
from qcomp.synthesis.tasks import XorValue

Factors: TypeAlias = dict[Wire, int]
"""What to multiply by where each wire is 1."""


class _Chain(NamedTuple):
    """An addition of two numbers and a carry, whose column i is worth `factor` ** 2**i."""

    factor: int
    carry: Wire
    pairs: list[tuple[Wire, Wire]]


class _Total(NamedTuple):
    """What a chain leaves. A bit for the inverse factor is added negated, and so is any result
    that is then 1 for an exponent of 0, which keeps constant factors out."""

    negated_inputs: list[Wire]
    sums: Factors
    negated_sums: list[Wire]
    carry_factor: int
    carry_at_rest: int


class _Cell(NamedTuple):
    carry: Wire
    addend: Wire
    target: Wire


def merge_bits(
    builder: Builder,
    factors: Factors,
    modulus: int,
    reserved: int,
    multiply: Callable[[Factors], None],
) -> None:
    """Call `multiply` on groups of bits with the same product, leaving it `reserved` scratch."""
    factors = {wire: factor for wire, factor in factors.items() if factor != 1}
    alike: dict[int, list[Wire]] = {}
    for wire, factor in factors.items():
        alike.setdefault(_either_way(factor, modulus), []).append(wire)
    for factor, (first, *others) in alike.items():
        if others and factor * factor % modulus == 1:
            rest = {wire: factor for wire, factor in factors.items() if wire not in others}
            with builder.within(lambda: _xor_into(builder, others, first)):  # noqa: B023
                merge_bits(builder, rest, modulus, reserved, multiply)
            return
    chains = [_chain_from(factor, alike, modulus) for factor in alike if len(alike[factor]) > 1]
    chain = max(chains, key=lambda chain: _saving(chain, alike), default=None)
    if chain is None or _saving(chain, alike) < 1:
        multiply(factors)
    else:
        _add_up(builder, chain, factors, modulus, reserved, multiply)


def _either_way(factor: int, modulus: int) -> int:
    return min(factor, pow(factor, -1, modulus))


def _xor_into(builder: Builder, wires: Iterable[Wire], target: Wire) -> None:
    for wire in wires:
        builder.cx(wire, target)


def _chain_from(factor: int, alike: dict[int, list[Wire]], modulus: int) -> _Chain:
    """As many columns as have two bits. The carry is a third like bit, or else any other."""
    left = {key: list(wires) for key, wires in alike.items()}
    carry = left[factor].pop() if len(left[factor]) > 2 else None
    pairs, column = [], factor
    while len(wires := left.get(_either_way(column, modulus), [])) > 1:
        pairs.append((wires.pop(), wires.pop()))
        column = column * column % modulus
    if carry is None:
        carry = next((wires[0] for wires in left.values() if wires), None)
    return _Chain(factor, -1, []) if carry is None else _Chain(factor, carry, pairs)


def _saving(chain: _Chain, alike: dict[int, list[Wire]]) -> int:
    return len(chain.pairs) - (chain.carry not in alike[chain.factor])


def _add_up(
    builder: Builder,
    chain: _Chain,
    factors: Factors,
    modulus: int,
    reserved: int,
    multiply: Callable[[Factors], None],
) -> None:
    total = _total(chain, factors, modulus)
    used = {chain.carry, *(wire for pair in chain.pairs for wire in pair)}
    others = {wire: factor for wire, factor in factors.items() if wire not in used}
    carries = [chain.carry, *(addend for addend, _ in chain.pairs)]
    cells = [_Cell(carry, *pair) for carry, pair in zip(carries, chain.pairs, strict=False)]

    def go_on(group: Factors, negated: list[Wire]) -> None:
        with builder.flipped(negated):
            merge_bits(builder, group, modulus, reserved, multiply)

    with builder.flipped(total.negated_inputs):
        if builder.clean > reserved:
            with builder.scratch(1) as (out,), builder.within(lambda: _add(builder, cells, out)):
                merged = others | total.sums | {out: total.carry_factor}
                go_on(merged, total.negated_sums + [out] * total.carry_at_rest)
            return
        # With no wire to keep the last carry on, it is used while it passes.
        with builder.within(lambda: _carry_up(builder, cells)):
            go_on(others | {carries[-1]: total.carry_factor}, carries[-1:] * total.carry_at_rest)
            with builder.within(lambda: _sum_down(builder, cells)):
                go_on(total.sums, total.negated_sums)


def _total(chain: _Chain, factors: Factors, modulus: int) -> _Total:
    column, inverse = chain.factor, pow(chain.factor, -1, modulus)
    is_opposed = factors[chain.carry] == inverse
    negated, negated_sums = [chain.carry] * is_opposed, []
    # The carry in is left as it was, and makes up for what it has added.
    sums = {} if is_opposed else {chain.carry: factors[chain.carry] * inverse % modulus}
    carry_at_rest = int(is_opposed)
    for pair in chain.pairs:
        opposed = [wire for wire in pair if factors[wire] != column]
        carry_at_rest, sum_at_rest = divmod(carry_at_rest + len(opposed), 2)
        sums[pair[1]] = pow(column, -1 if sum_at_rest else 1, modulus)
        negated += opposed
        negated_sums += [pair[1]] * sum_at_rest
        column = column * column % modulus
    carry_factor = pow(column, -1 if carry_at_rest else 1, modulus)
    return _Total(negated, sums, negated_sums, carry_factor, carry_at_rest)


def _add(builder: Builder, cells: list[_Cell], out: Wire) -> None:
    *lower, (carry, addend, target) = cells
    _carry_up(builder, lower)
    builder.cx(addend, target)
    majority = apply("select", read([target]), read([carry]), read([addend]))
    builder.build(XorValue((out,), majority, relative=True, from_zero=True))
    builder.cx(carry, target)
    _sum_down(builder, lower)


def _carry_up(builder: Builder, cells: list[_Cell]) -> None:
    for carry, addend, target in cells:
        builder.cx(addend, carry)
        builder.cx(addend, target)
        builder.toffoli(carry, target, addend, relative=True)


def _sum_down(builder: Builder, cells: list[_Cell]) -> None:
    for carry, addend, target in reversed(cells):
        builder.toffoli(carry, target, addend, relative=True)
        builder.cx(addend, carry)
        builder.cx(carry, target)
