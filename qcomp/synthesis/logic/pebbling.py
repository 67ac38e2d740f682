"""Finds wires for steps. Short of them, it takes back those whose values are no longer needed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qcomp.synthesis.logic.gadgets import Sum
from qcomp.synthesis.logic.steps import Step
from qcomp.synthesis.task import ShortOfScratch


class Move(NamedTuple):
    """A sum XORed onto a place. A place is an input's wire, or ~k for scratch wire k."""

    value: Sum
    places: dict[int, int]
    """Those of the nodes that it reads."""
    target: int | None
    """None for the next output."""
    free: tuple[int, ...] = ()
    """Scratch that is 0 meanwhile, given to the moves that can use it."""


class Schedule:
    """Moves that write the outputs and leave garbage, which the others' mirror image clears."""

    def __init__(self, steps: Sequence[Step], inputs: Mapping[int, int], room: int) -> None:
        self.moves: list[Move] = []
        self.scratch = 0
        self.recomputes = False
        self._room, self._places = room, dict(inputs)
        self._free: list[int] = []
        self._held: list[tuple[int, Sum, int | None]] = []
        """Each node on a wire, its sum, and the node that it overwrote."""
        self._last_use = {node: i for i, step in enumerate(steps) for node in step.value.nodes()}
        for time, step in enumerate(steps):
            if step.node is None:
                self._move(step.value, None)
            else:
                self._compute(step.node, step.value, time, len(steps) - 1 - time)

    def _compute(self, node: int, value: Sum, time: int, most_needed: int) -> None:
        framed = value.framed_nodes()
        spent = (n for n in value.linear_nodes() if self._last_use[n] == time and n not in framed)
        base = max(spent, default=None)
        if base is None:
            self._places[node] = self._vacant_place(time, most_needed)
        else:
            value = Sum(value.frames, [p for p in value.products if p != (2 * base,)])
            self._places[node] = self._places.pop(base)
        self._move(value, self._places[node])
        self._held.append((node, value, base))

    def _vacant_place(self, time: int, most_needed: int) -> int:
        if not self._free and self.scratch < self._room:
            self.scratch += 1
            return ~(self.scratch - 1)
        if not self._free:
            self._sweep(time, most_needed)
        if not self._free:
            raise ShortOfScratch(1)
        return self._free.pop()

    def _sweep(self, time: int, most_needed: int) -> None:
        """Uncomputes spent nodes, the latest first, as far as their operands are still there."""
        self.recomputes = True
        for position in reversed(range(len(self._held))):
            node, value, base = self._held[position]
            is_spent = node in self._places and self._last_use.get(node, -1) < time
            if is_spent and all(operand in self._places for operand in value.nodes()):
                del self._held[position]
                place = self._places.pop(node)
                self._move(value, place)
                if base is None:
                    self._free.append(place)
                else:
                    self._places[base] = place
            if len(self._free) >= most_needed:
                return

    def _move(self, value: Sum, target: int | None) -> None:
        places = {node: self._places[node] for node in value.nodes()}
        has_wide_gate = any(len(product) > 2 for product in value.products)
        self.moves.append(Move(value, places, target, tuple(self._free) if has_wide_gate else ()))
