"""The order in which a register's wires visit parities, at one CNOT for each bit that changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Stop(NamedTuple):
    mask: int
    visitors: tuple[int, ...]


def plan_tour(visitors: Mapping[int, tuple[int, ...]], width: int) -> list[Stop]:
    """Each mask with the wires that need it, from 0 on, and a last stop at which all wires meet."""
    waiting, order, here = sorted(visitors), [], 0
    while waiting:
        here = min(waiting, key=lambda mask: ((mask ^ here).bit_count(), mask ^ here))
        waiting.remove(here)
        order.append(here)
    ends = [0] * width
    for mask in order:
        for k in visitors[mask]:
            ends[k] = mask
    meeting = min([0, *ends], key=lambda mask: sum((mask ^ end).bit_count() for end in ends))
    return [*(Stop(mask, visitors[mask]) for mask in order), Stop(meeting, tuple(range(width)))]
