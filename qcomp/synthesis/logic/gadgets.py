"""XORs sums of products onto a wire, up to relative phases, with the fewest CNOTs.

The three-CNOT Toffoli (Maslov, arXiv:1508.03273) is a frame around one query. The frame reads the
outer control twice. Inside it, an X flips the target where that control is 1, a Y where it is 0 and
a Z everywhere. So one frame serves any number of queries, and a choice of two wires takes 4 CNOTs.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from qcomp.ir import gates
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.logic.graph import Literal
from qcomp.synthesis.tasks import MultiX

Product: TypeAlias = tuple[Literal, ...]
"""The AND of some literals whose nodes are on wires. The empty one is 1."""

WHERE_CLEAR, WHERE_SET, ALWAYS = 1, 2, 3


class Frame(NamedTuple):
    """Each query is XORed in where the XOR of the `outer` nodes is clear, set, or either."""

    outer: tuple[int, ...]
    queries: dict[Product, int]


class Sum(NamedTuple):
    """The XOR of some frames and some plain products."""

    frames: list[Frame]
    products: list[Product]

    def framed_nodes(self) -> list[int]:
        """The nodes that it reads other than by XORing them in."""
        products = [query for frame in self.frames for query in frame.queries]
        products += [product for product in self.products if len(product) > 1]
        outer = [node for frame in self.frames for node in frame.outer]
        return outer + [literal >> 1 for product in products for literal in product]

    def linear_nodes(self) -> list[int]:
        return [product[0] >> 1 for product in self.products if len(product) == 1]


def xor_sum(
    builder: Builder, value: Sum, wires: Mapping[int, int], target: int, zeros: Sequence[int] = ()
) -> None:
    for frame in value.frames:
        _frame(builder, frame, wires, target)
    for product in value.products:
        controls = tuple(wires[literal >> 1] for literal in product)
        with builder.flipped(negated_wires(product, wires)):
            if len(product) < 2:
                builder.add(gates.CX if product else gates.X, *controls, target)
            else:
                builder.build(MultiX(controls, target, relative=True), zeros)


def negated_wires(product: Product, wires: Mapping[int, int]) -> list[int]:
    return [wires[literal >> 1] for literal in product if literal & 1]


def open_frame(builder: Builder, outer: Iterable[int], target: int) -> None:
    builder.h(target)
    _eighth_turns(builder, outer, target)


def close_frame(builder: Builder, outer: Iterable[int], target: int) -> None:
    _eighth_turns(builder, outer, target)
    builder.h(target)


def query_pair(builder: Builder, first: int, second: int, target: int) -> None:
    """iX where both controls are 1, and exactly nothing elsewhere."""
    builder.h(target)
    for _ in range(2):
        builder.cx(first, target)
        _eighth_turns(builder, [second], target)
    builder.h(target)


def _eighth_turns(builder: Builder, controls: Iterable[int], target: int) -> None:
    builder.add(gates.T, target)
    for control in controls:
        builder.cx(control, target)
    builder.add(gates.TDG, target)


def _frame(builder: Builder, frame: Frame, wires: Mapping[int, int], target: int) -> None:
    outer = [wires[node] for node in frame.outer]
    open_frame(builder, outer, target)
    for query, where in frame.queries.items():
        if where != WHERE_SET:
            builder.add(gates.H if where == ALWAYS else gates.SDG, target)
        controls = [wires[literal >> 1] for literal in query]
        with builder.flipped(negated_wires(query, wires)):
            if len(query) == 2:
                query_pair(builder, controls[0], controls[1], target)
            else:
                builder.add(gates.CX if query else gates.X, *controls, target)
        if where != WHERE_SET:
            builder.add(gates.H if where == ALWAYS else gates.S, target)
    close_frame(builder, outer[::-1], target)
