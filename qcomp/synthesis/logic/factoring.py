"""Formulas with many clauses, factored so that they take fewer ANDs.

Clauses that share a literal share its AND. An OR is a free XOR where its operands are never true
together, or only where it does not matter.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import or_, xor
from random import Random
from typing import TypeAlias

from qcomp.synthesis.logic import cubes
from qcomp.synthesis.logic.covers import (
    AND_COST,
    Cover,
    leads,
    without_subsumed,
)
from qcomp.synthesis.logic.graph import TRUE, Graph, Kind, Literal

_WIDEST_TABLE = 20
_MOST_VARIABLES = 40
_MOST_CLAUSES_COMPARED = 500
_LONGEST_CLAUSE = 24


@dataclass
class _Term:
    """A literal, ANDed with a formula unless that is empty."""

    literal: int
    rest: _Formula


_Formula: TypeAlias = list[list[_Term]]
"""An OR of XORs of terms."""


def factored(graph: Graph, roots: Sequence[Literal], rounds: int) -> list[Literal]:
    """The same functions. A narrow formula is also minimised, in so many rounds."""
    new, inner = {node: 2 * node for node in (0, *graph.wires)}, graph.inner_ands(roots)
    for node in graph.cone(roots):
        operands = [new[operand >> 1] ^ operand & 1 for operand in graph.operands[node]]
        if graph.kinds[node] is Kind.XOR:
            new[node] = graph.xor(operands)
        elif operands:
            new[node] = graph.all_of(operands)
            if node not in inner and graph.is_and(new[node]):
                new[node] = _factored_and(graph, new[node], rounds)
    return [new[root >> 1] ^ root & 1 for root in roots]


def _factored_and(graph: Graph, whole: Literal, rounds: int) -> Literal:
    """The AND fails where one of some cubes holds: one for each clause."""
    failures = [graph.conjuncts(part ^ 1) for part in graph.conjuncts(whole)]
    nodes = sorted({literal >> 1 for cube in failures for literal in cube})
    lengths = list(map(len, failures))
    if sum(lengths) == len(nodes) or not 1 < max(lengths) <= _LONGEST_CLAUSE or not nodes[0]:
        return whole
    numbers = {node: number for number, node in enumerate(nodes)}
    masks = [sum(1 << 2 * numbers[bit >> 1] + (bit & 1) for bit in cube) for cube in failures]
    if len(masks) <= _MOST_CLAUSES_COMPARED:
        masks = without_subsumed(masks)
    if 0 in masks:
        return TRUE ^ 1
    tables = _literal_tables(graph, nodes) if rounds else None
    formula = _minimised(masks, tables, rounds) if tables else _formula(leads(masks))
    return _in_graph(graph, formula, nodes) ^ 1


def _literal_tables(graph: Graph, nodes: list[int]) -> list[int] | None:
    roots = [2 * node for node in nodes]
    inputs = cubes.inputs_of(graph, roots)
    if len(inputs) > _WIDEST_TABLE or len(nodes) > _MOST_VARIABLES:
        return None
    tables, full = cubes.truth_tables(graph, roots, inputs), cubes.everywhere(len(inputs))
    return [table for node in nodes for table in (tables[node], tables[node] ^ full)]


def _minimised(masks: list[int], tables: list[int], rounds: int) -> _Formula:
    cover, random, found = Cover(masks, tables), Random(0), []
    for _ in range(rounds):
        cover.improve(random)
        found.append(_formula(cover.leads))
        _merge_ors(found[-1], tables[0] | tables[1], tables)
    return min(found, key=_cost)


def _formula(chosen: dict[int, int]) -> _Formula:
    """Terms on opposite literals are never true together."""
    rests: dict[int, list[int]] = {}
    for cube, lead in chosen.items():
        rests.setdefault(lead, []).append(cube ^ 1 << lead)
    by_variable: dict[int, list[_Term]] = {}
    for lead, parts in rests.items():
        rest = [] if 0 in parts else _formula(leads(parts))
        by_variable.setdefault(lead >> 1, []).append(_Term(lead, rest))
    return list(by_variable.values())


def _merge_ors(formula: _Formula, care: int, tables: Sequence[int]) -> int:
    """Turns ORs into XORs wherever that keeps the value on `care`. Returns the new truth table."""
    values = [_table([terms], tables) for terms in formula]
    for place, terms in enumerate(formula):
        if any(len(term.rest) > 1 or _is_deep(term) for term in terms):
            others = reduce(or_, values[:place] + values[place + 1 :], 0)
            alone, values[place] = (care | others) ^ others, 0
            for term in terms:
                literal = tables[term.literal]
                rest = _merge_ors(term.rest, alone & literal, tables) if term.rest else literal
                values[place] ^= literal & rest
    while pair := _rarely_together(values, care):
        formula[pair[0]] += formula.pop(pair[1])
        values[pair[0]] ^= values.pop(pair[1])
    return reduce(or_, values)


def _is_deep(term: _Term) -> bool:
    return any(inner.rest for terms in term.rest for inner in terms)


def _rarely_together(values: list[int], care: int) -> tuple[int, int] | None:
    """Two operands of an OR that are true together on `care` only along with a third."""
    once = twice = thrice = 0
    for value in values:
        once, twice, thrice = once | value, twice | once & value, thrice | twice & value
    just_two = (twice ^ thrice) & care
    clashes = [value & just_two for value in values]
    pairs = combinations(range(len(values)), 2)
    return next(((a, b) for a, b in pairs if not clashes[a] & clashes[b]), None)


def _table(formula: _Formula, tables: Sequence[int]) -> int:
    def of_term(term: _Term) -> int:
        literal = tables[term.literal]
        return literal & _table(term.rest, tables) if term.rest else literal

    return reduce(or_, (reduce(xor, map(of_term, terms)) for terms in formula))


def _cost(formula: _Formula) -> int:
    """The CNOTs that compute it: two for a frame, and one for each wire that is read in one."""
    total = AND_COST * (len(formula) - 1)
    for terms in formula:
        total += 2 * len({term.literal >> 1 for term in terms if term.rest})
        total += sum(1 + _cost(term.rest) if term.rest else 1 for term in terms)
        total -= not any(term.rest for term in terms)
    return total


def _in_graph(graph: Graph, formula: _Formula, nodes: list[int]) -> Literal:
    def of_term(term: _Term) -> Literal:
        literal = 2 * nodes[term.literal >> 1] + (term.literal & 1)
        return graph.all_of((literal, _in_graph(graph, term.rest, nodes) if term.rest else TRUE))

    return graph.any_of([graph.xor(map(of_term, terms)) for terms in formula])
