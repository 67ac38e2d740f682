"""An OR of cubes, with its cubes exchanged for others that are cheaper to compute together.

A cube here is a mask: bit 2v asks for variable v to be 1, and bit 2v + 1 for it to be 0. Each cube
is filed under one of its literals, its lead, which is factored out of all the cubes that share it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import accumulate, combinations
from operator import and_, or_
from random import Random

import numpy as np

AND_COST = 3
CHOICE_SAVING = 5
"""The CNOTs by which `a if x else b` is cheaper than two ANDs and an OR."""

_NOISE = 5
"""Up to so many CNOTs are added to each price at random, to get out of local minima."""


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def opposite(cube: int) -> int:
    """Each literal negated."""
    evens = (1 << (cube.bit_length() + 1 & ~1)) // 3
    return (cube & evens) << 1 | cube >> 1 & evens


def leads(cubes: Sequence[int]) -> dict[int, int]:
    """A lead for each cube: again and again, the variable whose factoring saves most."""
    chosen: dict[int, int] = {}
    counts = Counter(literal for cube in cubes if cube & cube - 1 for literal in members(cube))

    def saving(literal: int) -> int:
        same, other = counts[literal], counts[literal ^ 1]
        return AND_COST * (same - 1) + (AND_COST * (other - 1) + CHOICE_SAVING if other else 0)

    while counts and saving(best := max(counts, key=saving)):
        for cube in cubes:
            if cube not in chosen and cube & cube - 1 and cube & (1 << best | 1 << (best ^ 1)):
                chosen[cube] = best if cube >> best & 1 else best ^ 1
                counts.subtract(members(cube))
        counts = +counts
    return {cube: chosen.get(cube, cube.bit_length() - 1) for cube in cubes}


def without_subsumed(cubes: Sequence[int]) -> list[int]:
    """Drops cubes inside others, and a literal where its opposite case is covered too."""
    kept = list(dict.fromkeys(cubes))
    for cube in list(kept):
        place = kept.index(cube)
        for other in kept[:place] + kept[place + 1 :]:
            extra = other & ~kept[place]
            if not extra:
                del kept[place]
                break
            if not extra & extra - 1 and kept[place] & opposite(extra):
                kept[place] ^= opposite(extra)
    return list(dict.fromkeys(kept))


class Cover:
    """Exchanges cubes as Espresso does: each need cover only the points that no other one does."""

    def __init__(self, cubes: Sequence[int], tables: Sequence[int]) -> None:
        """`tables` holds each literal's truth table."""
        self._tables = tables
        self._table = cache(lambda cube: reduce(and_, map(tables.__getitem__, members(cube))))
        outside = (tables[0] | tables[1]) ^ reduce(or_, map(self._table, cubes))
        self._outside = _restricted(tables, outside)
        self._primes = self._short_primes()
        self._leads = leads(list(dict.fromkeys(map(self._widened, cubes))))

    def improved(self, random: Random) -> dict[int, int]:
        """The cubes and their leads, once each has been given its best stand-in or dropped."""
        order = list(self._leads)
        random.shuffle(order)
        order.sort(key=int.bit_count, reverse=True)
        later = [*accumulate(map(self._table, reversed(order)), or_, initial=0)]
        earlier = 0
        for place, cube in enumerate(order):
            del self._leads[cube]
            others = earlier | later[len(order) - 1 - place]
            if own := (self._table(cube) | others) ^ others:
                cube, lead = self._best_stand_in(cube, own, random)
                self._leads[cube] = lead
                earlier |= self._table(cube)
        return dict(self._leads)

    def _best_stand_in(self, cube: int, own: int, random: Random) -> tuple[int, int]:
        """A cube that covers the points which only this one does, and a lead for it."""
        allowed = cube
        for literal in range(0, len(self._tables), 2):
            if not cube >> literal & 3:
                shared = own & self._tables[literal]
                allowed |= (shared == own) << literal | (not shared) << literal + 1
        rests = self._rests()
        options = [
            (_added_cost(prime, lead, rests) + _NOISE * random.random(), prime, lead)
            for prime in (cube, *(prime for prime in self._primes if not prime & ~allowed))
            for lead in members(prime)
        ]
        return min(options)[1:]

    def _rests(self) -> dict[int, int]:
        """For each lead in use, the literals that could be factored out after it."""
        rests: dict[int, int] = {}
        for cube, lead in self._leads.items():
            if rest := cube ^ 1 << lead:
                rests[lead] = rests.get(lead, 0) | (rest if rest & rest - 1 else 0)
        return rests

    def _is_inside(self, cube: int) -> bool:
        return not reduce(and_, map(self._outside.__getitem__, members(cube)))

    def _widened(self, cube: int) -> int:
        for literal in members(cube):
            if cube != 1 << literal and self._is_inside(cube ^ 1 << literal):
                cube ^= 1 << literal
        return cube

    def _short_primes(self) -> list[int]:
        """The cubes of up to three literals that lie inside, and would not with one fewer."""
        outside = self._outside
        primes = [1 << a for a, table in enumerate(outside) if not table]
        open_ = [a for a, table in enumerate(outside) if table]
        pairs = {(a, b): outside[a] & outside[b] for a, b in combinations(open_, 2) if a ^ b > 1}
        primes += [1 << a | 1 << b for (a, b), table in pairs.items() if not table]
        for (a, b), table in pairs.items():
            if table:
                for c in open_:
                    if c > b and not table & outside[c] and pairs.get((a, c)) and pairs.get((b, c)):
                        primes.append(1 << a | 1 << b | 1 << c)
        return primes


def _added_cost(cube: int, lead: int, rests: dict[int, int]) -> int:
    """Roughly the CNOTs that a cube adds. `rests` has the literals that follow each lead."""
    rest, alone = cube ^ 1 << lead, AND_COST * cube.bit_count()
    if not rest:
        return alone
    if lead not in rests:
        return alone - CHOICE_SAVING * (lead ^ 1 in rests)
    if not rest & rest - 1:
        return alone - AND_COST
    sharing = CHOICE_SAVING if opposite(rest) & rests[lead] else AND_COST * bool(rest & rests[lead])
    return alone - AND_COST - sharing


def _restricted(tables: Sequence[int], points: int) -> list[int]:
    """The tables on these points alone, which are usually far fewer."""
    size = (max(tables[0], tables[1]).bit_length() + 7) // 8

    def as_bytes(table: int) -> np.typing.NDArray[np.uint8]:
        return np.frombuffer(table.to_bytes(size, "little"), dtype=np.uint8)

    places = np.flatnonzero(np.unpackbits(as_bytes(points), bitorder="little"))
    found = []
    for table in tables[::2]:
        bits = as_bytes(table)[places >> 3] >> (places & 7) & 1
        found.append(int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little"))
        found.append(found[-1] ^ (1 << len(places)) - 1)
    return found
