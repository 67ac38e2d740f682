"""Statements that depend on classical bits, as rows under conditions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from qcomp.ir import effects, gates, nodes
from qcomp.ir.expressions import (
    Apply,
    Expr,
    ReadBits,
    apply,
    bits_read,
    postorder,
    qubits_read,
    read,
    read_bits,
    with_bit_values,
    with_leaves,
)
from qcomp.synthesis.fragment import row
from qcomp.synthesis.logic.blasting import truth
from qcomp.synthesis.logic.cubes import Cube, TooManyCubes, disjoint_cubes, intersection
from qcomp.synthesis.logic.graph import Graph, Kind, Literal
from qcomp.synthesis.lowering.site import Parts, Scope, Site

_MOST_CASES = 64
_FEW_BITS = 4
_MOST_BITS_ENUMERATED = 12
_SMALLEST_ROTATION = 52
"""R_k beyond this k is lost in rounding."""


def classical_if(site: Site, node: nodes.If, scope: Scope) -> Parts:
    graph = Graph()
    holds = truth(graph, with_leaves(node.condition, _bits_as_wires))
    try:
        if _overwrites_its_bits(node):
            raise TooManyCubes
        branches = _branches(graph, holds, node, scope, _MOST_CASES // len(scope.cases) + 1)
    except TooManyCubes:
        verdict = _latched(site, graph, holds, node, scope)
        branches = _branches(graph, graph.input(verdict), node, scope, 1)
    yield from branches


def with_bits_resolved(site: Site, node: nodes.Node, value: Expr, scope: Scope) -> Parts:
    """A statement whose expression reads bits, as statements whose expressions read none."""
    bits = bits_read(value)
    if isinstance(node, nodes.Phase) and not scope.controls and not qubits_read(value):
        return
    if len(bits) > 1 and _is_affine_in_bits(node, value):
        yield from _bit_by_bit(node, value, bits, scope)
    elif len(bits) <= _FEW_BITS or (
        len(bits) <= _MOST_BITS_ENUMERATED
        and (site.frugal or not site.has_room(len(bits), node, scope))
    ):
        for number in range(2 ** len(bits)):
            cube = tuple((bit, number >> place & 1) for place, bit in enumerate(bits))
            case = with_bit_values(value, sum(one << bit for bit, one in cube))
            yield from _in_case(cube, _with_value(node, case), scope)
    else:
        yield from _with_bits_on_qubits(site, node, value, bits, scope)


def measure_fourier(site: Site, node: nodes.Fourier, bits: Sequence[int], in_order: bool) -> None:
    """The transform and its measurement, a qubit at a time with no two-qubit gate.

    Each qubit ends with the result of its mirror image, unless they are put `in_order` first.
    """
    builder, wires = site.builder, site.wires(node.qubits)
    if in_order:
        for place in range(len(wires) // 2):
            builder.add(gates.SWAP, wires[place], wires[-1 - place])
    reach = min(_SMALLEST_ROTATION, len(wires) if node.cutoff is None else node.cutoff)
    for place, wire in enumerate(wires if in_order else wires[::-1]):
        for earlier in range(max(0, place + 1 - reach), place):
            turn = row(gates.P, (wire,), (node.sign * math.pi / 2 ** (place - earlier),))
            builder.fragment.items.append((*turn[:7], site.condition(((bits[earlier], 1),))))
        builder.h(wire)
        builder.fragment.items.append(row(gates.MEASURE, (wire,), (bits[place],)))
    site.known.forget(wires)
    builder.off_limits.update(wires)


def _bits_as_wires(leaf: Expr) -> Expr:
    return read(leaf.bits) if isinstance(leaf, ReadBits) else leaf


def _branches(
    graph: Graph, holds: Literal, node: nodes.If, scope: Scope, most: int
) -> list[tuple[nodes.Block, Scope]]:
    return [
        (block, scope._replace(cases=tuple(cases)))
        for literal, block in ((holds, node.body), (holds ^ 1, node.otherwise))
        if block and (cases := intersection(scope.cases, disjoint_cubes(graph, literal, most)))
    ]


def _overwrites_its_bits(node: nodes.If) -> bool:
    """Whether a row could see the condition change. The last row of all may change it."""
    statements = node.body + node.otherwise
    written = [b for n in nodes.walk(statements) if isinstance(n, nodes.Measure) for b in n.bits]
    if statements and isinstance(statements[-1], nodes.Measure):
        written = written[:-1]
    return not set(written).isdisjoint(bits_read(node.condition))


def _latched(site: Site, graph: Graph, root: Literal, node: nodes.If, scope: Scope) -> int:
    """A new bit that holds the literal. Each node is worked out on a spare qubit and measured."""
    builder, bits = site.builder, dict(graph.wires)

    def cube(literals: Sequence[Literal]) -> Cube:
        return tuple((bits[literal >> 1], ~literal & 1) for literal in literals)

    def measured(wire: int, flips: Sequence[Cube]) -> int:
        for condition in flips:
            builder.fragment.items.append((*row(gates.X, (wire,))[:7], site.condition(condition)))
        bit = site.new_bit()
        builder.fragment.items += [row(gates.MEASURE, (wire,), (bit,)), row(gates.RESET, (wire,))]
        return bit

    with site.scratch(1, node, scope) as (wire,):
        for part in graph.cone([root]):
            operands = graph.operands[part]
            if graph.kinds[part] is Kind.AND:
                bits[part] = measured(wire, [cube(operands)])
            elif part not in bits:
                bits[part] = measured(wire, [cube([operand]) for operand in operands])
        return measured(wire, [cube([root])])


def _with_value(node: nodes.Node, value: Expr) -> nodes.Node:
    (own,) = effects.expressions(node)
    change: dict[str, Any] = {name: value for name, field in vars(node).items() if field is own}
    return replace(node, **change)


def _in_case(cube: Cube, node: nodes.Node, scope: Scope) -> Parts:
    if cases := intersection(scope.cases, [cube]):
        yield (node,), scope._replace(cases=tuple(cases))


def _is_affine_in_bits(node: nodes.Node, value: Expr) -> bool:
    """Whether each bit makes a contribution of its own, whatever the others are."""
    if isinstance(node, nodes.If | nodes.Mark):
        return False
    is_xor = isinstance(node, nodes.Xor)
    sums, scalings = (["xor"], ["and"]) if is_xor else (["add", "sub", "neg"], ["mul", "div"])
    dependent: set[Expr] = set()
    for part in postorder(value):
        places = [place for place, operand in enumerate(part.operands) if operand in dependent]
        operator = part.operator if isinstance(part, Apply) else None
        is_scaled = operator in scalings and (
            places == [0] or (places == [1] and operator != "div")
        )
        if places and operator not in sums and not is_scaled:
            return False
        if places or isinstance(part, ReadBits):
            dependent.add(part)
    return True


def _bit_by_bit(node: nodes.Node, value: Expr, bits: Sequence[int], scope: Scope) -> Parts:
    base, minus = with_bit_values(value, 0), "xor" if isinstance(node, nodes.Xor) else "sub"
    yield (_with_value(node, base),), scope
    for bit in bits:
        change = apply(minus, with_bit_values(value, 1 << bit), base)
        yield from _in_case(((bit, 1),), _with_value(node, change), scope)


def _with_bits_on_qubits(
    site: Site, node: nodes.Node, value: Expr, bits: Sequence[int], scope: Scope
) -> Parts:
    unused = (qubit for qubit in count(site.first_unused_qubit) if qubit not in site.scratch_wires)
    qubits = dict(zip(bits, unused, strict=False))

    def on_qubits(leaf: Expr) -> Expr:
        return read(qubits[bit] for bit in leaf.bits) if isinstance(leaf, ReadBits) else leaf

    copies = tuple(qubits.values())
    load = nodes.Xor(copies, read_bits(bits), span=node.span)
    body = load, _with_value(node, with_leaves(value, on_qubits)), load
    yield (nodes.Scratch(body, copies, "bits", span=node.span),), scope
