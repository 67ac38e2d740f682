"""XORs sums of products onto a wire, up to relative phases, with the fewest CNOTs.

The three-CNOT Toffoli (Maslov, arXiv:1508.03273) is a frame around one query. The frame reads the
outer control twice. Inside it, an X flips the target where that control is 1, a Y where it is 0 and
a Z everywhere. So one frame serves any number of queries, and `a if x else b` takes 4 CNOTs.
A frame may hold another: `x and a and b` then takes 6 CNOTs, and `(x or a) and b` only 5.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from qcomp.ir import gates
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.logic.graph import Literal
from qcomp.synthesis.tasks import MultiX

Product: TypeAlias = tuple[Literal, ...]
"""The AND of some literals whose nodes are on wires. The empty one is 1."""

Wiring: TypeAlias = Mapping[int, int]
"""The wire of each node."""

WHERE_CLEAR, WHERE_SET, ALWAYS = 1, 2, 3


class Frame(NamedTuple):
    """Each query is XORed in where the XOR of the `outer` nodes is clear, set, or either."""

    outer: tuple[int, ...]
    queries: dict[Product, int]


class Sum(NamedTuple):
    """The XOR of some frames and some plain products."""

    frames: list[Frame]
    products: list[Product]

    def nodes(self) -> list[int]:
        return list(dict.fromkeys(self.framed_nodes() + self.linear_nodes()))

    def framed_nodes(self) -> list[int]:
        """The nodes that it reads other than by XORing them in."""
        products = [query for frame in self.frames for query in frame.queries]
        products += [product for product in self.products if len(product) > 1]
        outer = [node for frame in self.frames for node in frame.outer]
        return outer + [literal >> 1 for product in products for literal in product]

    def linear_nodes(self) -> list[int]:
        return [product[0] >> 1 for product in self.products if len(product) == 1]


def xor_sum(
    builder: Builder, value: Sum, wires: Wiring, target: int, zeros: Sequence[int] = ()
) -> None:
    for frame in value.frames:
        _frame(builder, frame, wires, target)
    for product in value.products:
        controls = tuple(wires[literal >> 1] for literal in product)
        with builder.flipped(negated_wires(product, wires)):
            if len(product) < 2:
                builder.flip(controls, target)
            else:
                builder.build(MultiX(controls, target, relative=True), zeros)


def negated_wires(product: Product, wires: Wiring) -> list[int]:
    return [wires[literal >> 1] for literal in product if literal & 1]


@contextmanager
def framed(builder: Builder, outer: Sequence[int], target: int) -> Iterator[None]:
    """The block's X, Y and Z act as Z, Y and X where the outer XOR is 0, else as Y, Z and X."""
    builder.count_toffolis(1)
    builder.h(target)
    _eighth_turns(builder, outer, target)
    yield
    _eighth_turns(builder, outer[::-1], target)
    builder.h(target)


def _eighth_turns(builder: Builder, controls: Sequence[int], target: int) -> None:
    builder.add(gates.T, target)
    for control in controls:
        builder.cx(control, target)
    builder.add(gates.TDG, target)


@contextmanager
def _turned(builder: Builder, where: int, target: int) -> Iterator[None]:
    """An X in the block acts as the Pauli that flips the target there."""
    if where != WHERE_SET:
        builder.add(gates.H if where == ALWAYS else gates.SDG, target)
    yield
    if where != WHERE_SET:
        builder.add(gates.H if where == ALWAYS else gates.S, target)


def _query(builder: Builder, query: Product, where: int, wires: Wiring, target: int) -> None:
    if where:
        with _turned(builder, where, target):
            builder.flip([wires[literal >> 1] for literal in query], target)
            if query and query[0] & 1:
                builder.x(target)


def _frame(builder: Builder, frame: Frame, wires: Wiring, target: int) -> None:
    singles = {query: where for query, where in frame.queries.items() if len(query) < 2}
    pairs: dict[tuple[int, int], list[Product]] = {}
    for query, where in frame.queries.items():
        if len(query) == 2:
            pairs.setdefault((query[0] >> 1, where), []).append(query)
    with framed(builder, [wires[node] for node in frame.outer], target):
        for (_, where), group in pairs.items():
            _inner_frame(builder, group, where, singles, wires, target)
            for single in dict.fromkeys((second & ~1,) for _, second in group):
                _query(builder, single, singles.pop(single), wires, target)
        for query, where in singles.items():
            _query(builder, query, where, wires, target)


def _inner_frame(
    builder: Builder,
    pairs: list[Product],
    where: int,
    singles: dict[Product, int],
    wires: Wiring,
    target: int,
) -> None:
    """Pairs on one first node. Each also acts as a query of its second, which `singles` undoes."""
    as_z = WHERE_SET if where == ALWAYS else ALWAYS
    with _turned(builder, where, target), framed(builder, [wires[pairs[0][0] >> 1]], target):
        for first, second in pairs:
            single = (second & ~1,)
            stray = as_z ^ where if singles.get(single) == as_z ^ where else as_z
            is_x = (stray == as_z) != first & 1
            _query(builder, (second,), WHERE_SET if is_x else WHERE_CLEAR, wires, target)
            singles[single] = singles.get(single, 0) ^ stray
            singles[()] = singles.get((), 0) ^ stray * (second & 1)
