"""Fewer multiplications where bits of an exponent stand for the same factor or its inverse.

Three bits that each multiply by c are added up first, which leaves one that multiplies by c and
one by c squared. This compares the precomputed factors with each other and does nothing else.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Wire

Factors: TypeAlias = dict[Wire, int]
"""What to multiply by where each wire is 1."""


class _Chain(NamedTuple):
    """An addition of two numbers and a carry, whose column i is worth `factor` ** 2**i."""

    factor: int
    carry: Wire
    pairs: list[tuple[Wire, Wire]]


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
    chains = [_chain_from(factor, alike, modulus) for factor in alike]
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
    """Wires are negated as needed, so that all that is multiplied by is 0 for an exponent of 0."""
    others, sums = dict(factors), dict[Wire, int]()
    column, inverse = chain.factor, pow(chain.factor, -1, modulus)
    negated = [chain.carry] if others[chain.carry] == inverse else []
    if not negated:
        sums[chain.carry] = others[chain.carry] * inverse % modulus
    del others[chain.carry]
    carry_at_rest, negated_sums = len(negated), []
    for pair in chain.pairs:
        opposed = [wire for wire in pair if others.pop(wire) != column]
        negated += opposed
        carry_at_rest, sum_at_rest = divmod(carry_at_rest + len(opposed), 2)
        sums[pair[1]] = pow(column, -1 if sum_at_rest else 1, modulus)
        negated_sums += [pair[1]] * sum_at_rest
        column = column * column % modulus
    last_factor = pow(column, -1 if carry_at_rest else 1, modulus)
    top = chain.pairs[-1][0]

    def carry_up() -> None:
        for wire in negated:
            builder.x(wire)
        for carry, (addend, target) in _with_carries(chain):
            builder.cx(addend, carry)
            builder.cx(addend, target)
            builder.toffoli(carry, target, addend, relative=True)
        for _ in range(carry_at_rest):
            builder.x(top)

    def sum_down(out: Iterable[Wire] = ()) -> None:
        for wire in out:
            builder.cx(top, wire)
        for _ in range(carry_at_rest):
            builder.x(top)
        for carry, (addend, target) in reversed(_with_carries(chain)):
            builder.toffoli(carry, target, addend, relative=True)
            builder.cx(addend, carry)
            builder.cx(carry, target)
        for wire in negated_sums:
            builder.x(wire)

    with builder.within(carry_up):
        if builder.clean > reserved:
            with builder.scratch(1) as out, builder.within(lambda: sum_down(out)):
                merged = others | sums | {out[0]: last_factor}
                merge_bits(builder, merged, modulus, reserved, multiply)
            return
        # With no wire to keep the last carry on, it is used while it passes.
        merge_bits(builder, others | {top: last_factor}, modulus, reserved, multiply)
        with builder.within(sum_down):
            merge_bits(builder, sums, modulus, reserved, multiply)


def _with_carries(chain: _Chain) -> list[tuple[Wire, tuple[Wire, Wire]]]:
    carries = [chain.carry, *(addend for addend, _ in chain.pairs)]
    return list(zip(carries, chain.pairs, strict=False))
