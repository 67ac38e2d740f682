"""A graph as steps, each of which XORs one sum of products onto a wire.

A node that is used once is folded into its user wherever that costs no gates, which saves its wire.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from qcomp.synthesis.logic.gadgets import WHERE_CLEAR, WHERE_SET, Frame, Product, Sum
from qcomp.synthesis.logic.graph import Graph, Kind, Literal


class Step(NamedTuple):
    value: Sum
    node: int | None
    """The node that it computes, or None if it writes an output."""


def chained(
    graph: Graph, roots: Sequence[Literal], top: int, widest: int | None
) -> tuple[Graph, list[Literal]]:
    """The same functions with nested ANDs merged, then cut into chains of `widest` operands a link.

    The last link of an AND that is XORed into a root may have `top` operands.
    """
    uses, new = graph.use_counts(roots), Graph()
    merged = graph.inner_ands(roots)
    tops = {term >> 1 for root in roots for term in _terms(graph, root) if uses[term >> 1] == 1}
    literals, factors = {0: 0}, dict[int, list[Literal]]()
    for node in graph.cone(roots):
        parts: list[Literal] = []
        for operand in sorted(graph.operands[node], key=lambda part: part >> 1 not in merged):
            parts += factors.pop(operand >> 1, None) or [literals[operand >> 1] ^ operand & 1]
        if node in graph.wires:
            literals[node] = new.input(graph.wires[node])
        elif node in merged:
            factors[node] = parts
        elif graph.kinds[node] is Kind.XOR:
            literals[node] = new.xor(parts)
        elif parts:
            # What needs scratch comes first, so that each link takes in the one before it.
            parts.sort(key=lambda part: part >> 1 in new.wires)
            literals[node] = _chain(new, parts, top if node in tops else 2, widest)
    return new, [literals[root >> 1] ^ root & 1 for root in roots]


def _terms(graph: Graph, literal: Literal) -> tuple[Literal, ...]:
    return graph.operands[literal >> 1] if graph.kinds[literal >> 1] is Kind.XOR else (literal,)


def _chain(graph: Graph, parts: list[Literal], last: int, widest: int | None) -> Literal:
    if widest is None:
        return graph.all_of(parts)
    head, ending = parts[0], max(1, len(parts) - last + 1)
    for part in parts[1:ending]:
        head = graph.all_of((head, part))
    return graph.all_of((head, *parts[ending:]))


class Planner:
    def __init__(self, graph: Graph, roots: Sequence[Literal]) -> None:
        self._graph, self._roots, self._uses = graph, roots, graph.use_counts(roots)

    def steps(self, framed_outputs: bool) -> list[Step]:
        """Each step comes as late as it can. Outputs keep their order."""
        steps, done = list[Step](), set(self._graph.wires)
        for root in self._roots:
            pending = [Step(self._sum(root, False, framed_outputs), None)]
            while pending:
                value = pending[-1].value
                missing = {*value.framed_nodes(), *value.linear_nodes()} - done
                if missing:
                    node = max(missing, key=self._priority)
                    pending.append(Step(self._sum(2 * node, True, True), node))
                    done.add(node)
                else:
                    steps.append(pending.pop())
        return steps

    def _priority(self, node: int) -> tuple[int, int]:
        """The end of a chain comes before the next thing that the chain takes in."""
        return self._depths[node], -node

    @cached_property
    def _depths(self) -> dict[int, int]:
        depths: dict[int, int] = {}
        for node in self._graph.cone(self._roots):
            below = (depths[operand >> 1] for operand in self._graph.operands[node])
            depths[node] = 1 + max(below, default=0)
        return depths

    def _sum(self, literal: Literal, is_own: bool, framed: bool) -> Sum:
        frames: dict[tuple[int, ...], dict[Product, int]] = {}
        products: list[Product] = []
        terms = self._products(literal, is_own)
        shares = Counter(factor >> 1 for term in terms if len(term) == 2 for factor in term)
        for product in terms:
            if len(product) == 2 and framed:
                self._add_to_frame(frames, product, shares)
            else:
                products.append(product)
        plain = []
        for product in products:
            queries = next((found for found in frames.values() if product in found), None)
            if queries is None:
                plain.append(product)
            else:
                queries[product] ^= WHERE_CLEAR | WHERE_SET
        kept = ((outer, {q: w for q, w in found.items() if w}) for outer, found in frames.items())
        return Sum([Frame(outer, queries) for outer, queries in kept], plain)

    def _add_to_frame(
        self, frames: dict[tuple[int, ...], dict[Product, int]], pair: Product, shares: Counter[int]
    ) -> None:
        """The outer control is read twice, but once a frame, however many products share it."""

        def cost(order: Product) -> tuple[float, int]:
            outer = self._outer(order[0])
            reads = 0 if outer in frames else 2 * len(outer) / shares[order[0] >> 1]
            is_folded = any(len(query) == 2 for query in self._inner(order[1]))
            return reads + len(self._outer(order[1])) - is_folded / 2, self._depths[order[0] >> 1]

        control, other = min(pair, pair[::-1], key=cost)
        queries = frames.setdefault(self._outer(control), {})
        for query in self._inner(other):
            queries[query] = queries.get(query, 0) ^ (WHERE_CLEAR if control & 1 else WHERE_SET)

    def _outer(self, literal: Literal) -> tuple[int, ...]:
        node = literal >> 1
        return tuple(o >> 1 for o in self._graph.operands[node]) if self._is_thin(node) else (node,)

    def _inner(self, literal: Literal) -> list[Product]:
        """The queries that add up to a literal. Two pairs cost more than a wire of its own."""
        products = self._products(literal, self._is_thin(literal >> 1))
        wide = [product for product in products if len(product) > 1]
        if len(wide) > 1 or not all(map(self._is_plain_pair, wide)):
            return [(literal & ~1,), *[()] * (literal & 1)]
        return sorted(products, key=len, reverse=True)

    def _is_plain_pair(self, product: Product) -> bool:
        """Whether folding it in leaves nothing out that its own step could have folded in."""
        return (
            len(product) == 2
            and all(
                literal >> 1 in self._graph.wires or self._uses[literal >> 1] > 1
                for literal in product
            )
            and not any(self._is_thin(literal >> 1) for literal in product)
        )

    def _is_thin(self, node: int) -> bool:
        """Whether it is the XOR of two wires, which is as cheap to read as to copy."""
        operands = self._graph.operands[node]
        is_pair = self._graph.kinds[node] is Kind.XOR and len(operands) == 2
        return is_pair and not any(self._is_folded(operand >> 1) for operand in operands)

    def _is_folded(self, node: int) -> bool:
        return self._uses[node] == 1 and node not in self._graph.wires

    def _products(self, literal: Literal, is_own: bool) -> list[Product]:
        """Products whose XOR is the literal. Its own node is opened, and any that is used once."""
        graph, found = self._graph, dict[Product, None]()
        pending = [literal >> 1] if literal >> 1 else []
        while pending:
            node = pending.pop()
            if not (self._is_folded(node) or (is_own and node == literal >> 1)):
                _toggle(found, [(2 * node,)])
            elif graph.kinds[node] is Kind.XOR:
                pending += (operand >> 1 for operand in reversed(graph.operands[node]))
            else:
                _toggle(found, [graph.operands[node]])
        return [*found, *[()] * (literal & 1)]


def _toggle(found: dict[Product, None], products: Iterable[Product]) -> None:
    for product in products:
        if product in found:
            del found[product]
        else:
            found[product] = None
