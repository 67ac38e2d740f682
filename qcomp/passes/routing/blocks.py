"""A circuit as the router sees it: priced blocks, and the orders that they may run in."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcomp.ir import gates
from qcomp.ir.circuit import ALWAYS, NO_WIRE, Rows
from qcomp.ir.tape import NO_AXIS, records_of
from qcomp.jit import native
from qcomp.passes.routing.arrangements import ADJACENT, BRIDGED, ENDINGS, NEVER, SHAPES
from qcomp.passes.routing.arrays import NONE, Flags, Ints, Shorts, ints, unset
from qcomp.passes.routing.commutation import find_runs
from qcomp.passes.routing.grouping import group_rows
from qcomp.passes.routing.pairs import price_pairs
from qcomp.passes.routing.triples import Triple, TripleSolver
from qcomp.synthesis.two_qubit import ISWAP_FAMILY

SWAP_PRICE = 3


class Rules(NamedTuple):
    """What the device offers, and what the passes after routing will make of its output."""

    family: int
    """Of the native two-qubit gate."""
    shapes: tuple[int, ...]
    merging: bool
    """Whether gates may be reordered and merged."""
    most_searches: int
    """For the best circuits of three-qubit gates together with their neighbours."""

    @property
    def move_price(self) -> int:
        """Of a swap with a qubit that is 0."""
        return 1 if self.family == ISWAP_FAMILY and self.merging else 2


class Grouping(NamedTuple):
    owners: Ints
    """Each row's block, or NONE."""
    anchors: Ints
    members: Ints
    starts: Ints
    """Block b is the rows `members[starts[b] : starts[b + 1]]`."""

    @staticmethod
    def of(anchor_of_row: Ints) -> "Grouping":
        is_anchor = anchor_of_row == np.arange(len(anchor_of_row))
        members = np.flatnonzero(anchor_of_row != NONE)
        owners = unset(len(anchor_of_row))
        owners[members] = (np.cumsum(is_anchor) - 1)[anchor_of_row[members]]
        members = members[np.argsort(owners[members], kind="stable")]
        starts = np.concatenate([[0], np.cumsum(np.bincount(owners[members]))])
        return Grouping(owners, ints(np.flatnonzero(is_anchor)), ints(members), ints(starts))


@dataclass(frozen=True, eq=False)
class Blocks:
    rows: Rows
    width: int
    rules: Rules
    grouping: Grouping
    wires: Ints
    prices: Shorts
    """In two-qubit gates, by block, shape and ending."""
    kinds: Ints
    """Each three-qubit block's place in `triples`."""
    triples: list[Triple]
    axes: Ints
    """For each block and operand, an axis that the block commutes with."""
    runs: Ints
    """For each block and operand. Blocks of one run commute on that wire."""
    neutral: Flags
    """The one-qubit rows that commute with the run around them."""
    epochs: Ints
    """Blocks keep to their epoch. Half of it is the number of rows up to the latest fence."""

    def __len__(self) -> int:
        return len(self.wires)


def find_blocks(rows: Rows, width: int, rules: Rules) -> Blocks:
    """Three-qubit rows must have no condition."""
    grouping, kinds, triples = _group_and_solve(rows, width, rules)
    anchors = rows[grouping.anchors.astype(np.intp)]
    prices = np.full((len(anchors), SHAPES, len(ENDINGS)), NEVER, dtype=np.int16)
    axes, records = np.zeros_like(anchors.wires), records_of(rows)
    layout = grouping.members, grouping.starts, anchors.wires
    native(price_pairs)(records, *layout, rules.family, prices, axes, np.empty((2, 4, 4), complex))
    alone = (anchors.conditions != ALWAYS) | (not rules.merging)
    prices[alone, ADJACENT, 1] = prices[alone, ADJACENT, 0] + SWAP_PRICE
    is_cnot = (anchors.codes == gates.CX) | (anchors.codes == gates.CZ)
    bridgeable = is_cnot & ~alone & (np.diff(grouping.starts) == 1)
    prices[bridgeable, BRIDGED, 0] = 4 * prices[bridgeable, ADJACENT, 0]
    if triples:
        wide = kinds != NONE
        prices[wide] = np.array([triple.prices() for triple in triples])[kinds[wide]]
        axes[wide] = np.array([triple.axes() for triple in triples])[kinds[wide]]
    axes[alone] = NO_AXIS
    runs, neutral = np.zeros_like(axes), np.zeros(len(rows), dtype=np.bool_)
    scratch = np.zeros((width, 3)), unset(width)
    native(find_runs)(records, *grouping[:2], anchors.wires, axes, *scratch, runs, neutral)
    epochs = _epochs(rows, grouping.anchors)
    return Blocks(
        rows,
        width,
        rules,
        grouping,
        anchors.wires,
        prices,
        kinds,
        triples,
        axes,
        runs,
        neutral,
        epochs,
    )


def is_fence(rows: Rows) -> Flags:
    """The rows that are not plain gates, across which no block is moved."""
    return np.asarray((rows.conditions != ALWAYS) | (rows.codes >= gates.MEASURE))


def _epochs(rows: Rows, anchors: Ints) -> Ints:
    fences = is_fence(rows)
    passed = np.maximum.accumulate(np.concatenate([[0], fences * np.arange(1, len(rows) + 1)]))
    return ints(2 * passed[anchors] + fences[anchors])


def _group_and_solve(rows: Rows, width: int, rules: Rules) -> tuple[Grouping, Ints, list[Triple]]:
    """A block that proves too rich, or one search too many, shrinks to its three-qubit gate."""
    growing = np.full(len(rows), rules.most_searches > 0)
    catalogue = _Catalogue(rules)
    while True:
        grouping = Grouping.of(group_rows(rows, width, growing, rules.merging))
        kinds, failed = catalogue.classify(rows, grouping)
        if not failed:
            return grouping, kinds, catalogue.triples
        growing[failed] = False


class _Catalogue:
    """The distinct three-qubit blocks met so far."""

    def __init__(self, rules: Rules) -> None:
        self.triples: list[Triple] = []
        self._rules = rules
        self._kinds: dict[bytes, int] = {}

    @cached_property
    def _solver(self) -> TripleSolver:
        return TripleSolver(self._rules.shapes, self._rules.family == ISWAP_FAMILY)

    def classify(self, rows: Rows, grouping: Grouping) -> tuple[Ints, list[int]]:
        """Each block's kind, and the anchors of those that cannot be solved."""
        kinds = unset(len(grouping.anchors))
        wide = np.flatnonzero(rows.wires[grouping.anchors, 2] != NO_WIRE)
        if not len(wide):
            return kinds, []
        local = _on_own_wires(rows, grouping)
        table = np.column_stack([local.codes, local.wires, local.parameters])
        for block, start, stop in zip(
            wide.tolist(),
            grouping.starts[wide].tolist(),
            grouping.starts[wide + 1].tolist(),
            strict=True,
        ):
            key = table[start:stop].tobytes()
            if key not in self._kinds:
                self._kinds[key] = self._add(local[start:stop])
            kinds[block] = self._kinds[key]
        return kinds, grouping.anchors[wide[kinds[wide] == NONE]].tolist()

    def _add(self, rows: Rows) -> int:
        most_searches = self._rules.most_searches if len(rows) > 1 else math.inf
        triple = self._solver.solve(list(rows), most_searches)
        if triple is None:
            return NONE
        self.triples.append(triple)
        return len(self.triples) - 1


def _on_own_wires(rows: Rows, grouping: Grouping) -> Rows:
    """The blocks' rows, with each wire replaced by its position among the anchor's."""
    members = rows[grouping.members.astype(np.intp)]
    own = rows.wires[grouping.anchors[grouping.owners[grouping.members]]]
    slots = (members.wires == own[:, 1:2]) + 2 * (members.wires == own[:, 2:])
    return replace(members, wires=ints(np.where(members.wires == NO_WIRE, NO_WIRE, slots)))
