"""An OR of cubes as a formula in which cubes share ANDs, and as many ORs as possible are XORs.

An XOR costs nothing, as its operands go onto one wire. It can stand for an OR whose operands are
never true together, or only where something else decides the value.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import combinations
from operator import or_, xor
from typing import NamedTuple, TypeAlias

from qcomp.synthesis.logic.covers import AND_COST, leads, opposite


class Term(NamedTuple):
    """A literal, ANDed with a formula unless that is empty."""

    literal: int
    rest: Formula


Formula: TypeAlias = list[list[Term]]
"""An OR of XORs of terms."""


def nested(led: Mapping[int, int], tables: Sequence[int] | None) -> Formula:
    """Factored all the way down, which takes the fewest CNOTs. `led` gives each cube's lead."""
    formula = _factored(led)
    if tables:
        _merge_ors(formula, tables[0] | tables[1], tables)
    return formula


def flat(led: Mapping[int, int], tables: Sequence[int] | None) -> Formula:
    """With ORs at the top alone, which takes the fewest wires. Cubes on shared variables unite."""
    groups: list[list[int]] = []
    if not tables:
        for cube in sorted(led, key=led.__getitem__):
            _join_disjoint(groups, cube)
        return list(map(_exclusive, groups))
    groups = [[cube] for cube in led]
    values = [_table([_exclusive(group)], tables) for group in groups]
    supports = [cube | opposite(cube) for cube in led]
    while pair := _rarely_together(values, tables[0] | tables[1], supports):
        kept, gone = pair
        groups[kept] += groups.pop(gone)
        values[kept] ^= values.pop(gone)
        supports[kept] |= supports.pop(gone)
    return list(map(_exclusive, groups))


def cnots(formula: Formula) -> int:
    """Two for each frame, and one for each wire that is read in one."""
    total = AND_COST * (len(formula) - 1)
    for terms in formula:
        total += 2 * len({term.literal >> 1 for term in terms if term.rest})
        total += sum(1 + cnots(term.rest) if term.rest else 1 for term in terms)
        total -= not any(term.rest for term in terms)
    return total


def wires(formula: Formula) -> float:
    """About how many scratch wires it takes: one for each operand of an OR, and half an OR."""
    inner = sum(wires(term.rest) for terms in formula for term in terms if term.rest)
    own = sum(any(term.rest for term in terms) for terms in formula) + (len(formula) - 1) / 2
    return inner + (own if len(formula) > 1 else 0)


def _join_disjoint(groups: list[list[int]], cube: int) -> None:
    """Adds a cube to the latest group in which it contradicts every other, or to a new one."""
    against = opposite(cube)
    for group in reversed(groups):
        if all(other & against for other in group):
            group.append(cube)
            return
    groups.append([cube])


def _by_lead(led: Mapping[int, int]) -> dict[int, list[int]]:
    rests: dict[int, list[int]] = {}
    for cube, lead in led.items():
        rests.setdefault(lead, []).append(cube ^ 1 << lead)
    return rests


def _factored(led: Mapping[int, int]) -> Formula:
    by_variable: dict[int, list[Term]] = {}
    for lead, rests in _by_lead(led).items():
        rest = [] if 0 in rests else _factored(leads(rests))
        by_variable.setdefault(lead >> 1, []).append(Term(lead, rest))
    return list(by_variable.values())


def _exclusive(cubes: Sequence[int]) -> list[Term]:
    """The XOR of distinct cubes."""
    terms = []
    for lead, rests in _by_lead(leads(cubes)).items():
        terms += [Term(lead, [])] * (0 in rests)
        if rests := [rest for rest in rests if rest]:
            terms.append(Term(lead, [_exclusive(rests)]))
    return terms


def _merge_ors(formula: Formula, care: int, tables: Sequence[int]) -> int:
    """Keeps the value on `care`. Returns the new truth table."""
    values = [_table([terms], tables) for terms in formula]
    for place, terms in enumerate(formula):
        if any(_has_an_or(term.rest) for term in terms):
            others = reduce(or_, values[:place] + values[place + 1 :], 0)
            alone, values[place] = (care | others) ^ others, 0
            for literal, rest in terms:
                table = tables[literal]
                values[place] ^= table & _merge_ors(rest, alone & table, tables) if rest else table
    while pair := _rarely_together(values, care):
        formula[pair[0]] += formula.pop(pair[1])
        values[pair[0]] ^= values.pop(pair[1])
    return reduce(or_, values)


def _has_an_or(formula: Formula) -> bool:
    return len(formula) > 1 or any(_has_an_or(term.rest) for terms in formula for term in terms)


def _rarely_together(
    values: list[int], care: int, supports: Sequence[int] = ()
) -> tuple[int, int] | None:
    """Two operands of an OR that are true together on `care` only along with a third.

    Given their supports, those that share the most are preferred.
    """
    if len(values) < 2:
        return None
    once = twice = thrice = 0
    for value in values:
        once, twice, thrice = once | value, twice | once & value, thrice | twice & value
    just_two = (twice ^ thrice) & care
    clashes = [value & just_two for value in values]
    pairs = list(combinations(range(len(values)), 2))
    if supports:
        pairs.sort(key=lambda pair: -(supports[pair[0]] & supports[pair[1]]).bit_count())
    return next(((a, b) for a, b in pairs if not clashes[a] & clashes[b]), None)


def _table(formula: Formula, tables: Sequence[int]) -> int:
    def of_term(term: Term) -> int:
        literal = tables[term.literal]
        return literal & _table(term.rest, tables) if term.rest else literal

    return reduce(or_, (reduce(xor, map(of_term, terms)) for terms in formula))
