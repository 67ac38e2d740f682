"""The blocks still to run, and how hard they pull their operands together.

A block pulls the harder, the fewer blocks come before it on its wires. A state's score is its cost
so far plus each pull times the distance that it spans.
"""

from typing import NamedTuple

import numpy as np

from qcomp.passes.routing.arrays import NONE, Flags, Ints, Shorts, inlined_kernel, ints, whole
from qcomp.passes.routing.beam import PLACE, TOKEN, Beam


class Course(NamedTuple):
    """The blocks in the order of one pass, forwards or backwards."""

    wires: Ints
    prices: Shorts
    runs: Ints
    """By link."""
    epochs: Ints
    first: Ints
    following: Ints
    zero_at_start: Flags
    """By token."""
    zero_at_end: Flags


class Lookahead(NamedTuple):
    undone: Ints
    """The next block to run after each; the last entry has the first of all."""
    heads: Ints
    """Each wire's first link still to run."""
    following: Ints
    ranks: Ints
    """How many links come before each on its wire, up to the horizon."""
    strengths: Ints
    """The pull between two operands, by the block's arity less 2 and their ranks."""
    link_pulls: Ints
    """What each link adds to the pull between its operand and the next."""
    partners: Ints
    """For each token, pairs of another token and the whole pull between them."""
    partner_counts: Ints
    used: Flags
    zero: Flags


def new_lookahead(course: Course, strengths: Ints) -> Lookahead:
    horizon, tokens = strengths.shape[1] - 1, len(course.zero_at_start)
    undone = ints(np.arange(1, len(course.wires) + 2))
    undone[-2:] = NONE, 0
    return Lookahead(
        undone,
        course.first.copy(),
        course.following.copy(),
        np.full(course.wires.size, horizon, dtype=np.int32),
        strengths,
        np.zeros(course.wires.size, dtype=np.int32),
        np.empty((tokens, 2 * horizon + 2, 2), dtype=np.int32),
        np.zeros(tokens, dtype=np.int32),
        np.zeros(tokens, dtype=np.bool_),
        course.zero_at_start.copy(),
    )


@inlined_kernel
def arity(course: Course, block: int) -> int:
    return 2 if course.wires[block, 2] == NONE else 3


@inlined_kernel
def is_ready(course: Course, ahead: Lookahead, block: int) -> bool:
    for slot in range(arity(course, block)):
        if course.runs[3 * block + slot] != course.runs[ahead.heads[course.wires[block, slot]]]:
            return False
    return True


@inlined_kernel
def unlink(ahead: Lookahead, link: int, wire: int) -> None:
    if ahead.heads[wire] == link:
        ahead.heads[wire] = ahead.following[link]
        return
    earlier = ahead.heads[wire]
    while ahead.following[earlier] != link:
        earlier = ahead.following[earlier]
    ahead.following[earlier] = ahead.following[link]


@inlined_kernel
def rerank(
    course: Course, ahead: Lookahead, beam: Beam, distances: Ints, wire: int, retired: int
) -> None:
    """Bring a wire's pulls up to date, after the block of the link `retired` has left it."""
    horizon = ahead.strengths.shape[1] - 1
    link, rank = (ahead.heads[wire], 0) if retired == NONE else (retired, -1)
    while link != NONE and rank < horizon:
        if ahead.ranks[link] != rank:
            ahead.ranks[link] = horizon if rank < 0 else rank
            _reweigh(course, ahead, beam, distances, link // 3)
        link = ahead.heads[wire] if rank < 0 else ahead.following[link]
        rank += 1


@inlined_kernel
def _reweigh(course: Course, ahead: Lookahead, beam: Beam, distances: Ints, block: int) -> None:
    wide = arity(course, block) - 2
    for slot in range(1 + 2 * wide):
        other = (slot + 1) % 3
        link = 3 * block + slot
        pull = ahead.strengths[wide, ahead.ranks[link], ahead.ranks[3 * block + other]]
        change = pull - ahead.link_pulls[link]
        if change:
            ahead.link_pulls[link] = pull
            a, b = course.wires[block, slot], course.wires[block, other]
            _add_pull(ahead.partners, ahead.partner_counts, a, b, change)
            _add_pull(ahead.partners, ahead.partner_counts, b, a, change)
            for state in range(beam.tally["first"], beam.tally["end"]):
                distance = distances[beam.cells[state, PLACE, a], beam.cells[state, PLACE, b]]
                beam.states[state]["score"] += change * distance


@inlined_kernel
def _add_pull(partners: Ints, counts: Ints, token: int, partner: int, change: int) -> None:
    entries, entry = partners[token], 0
    while entry < counts[token] and entries[entry, 0] != partner:
        entry += 1
    if entry == counts[token]:
        entries[entry, 0], entries[entry, 1] = partner, 0
        counts[token] += 1
    entries[entry, 1] += change
    if not entries[entry, 1]:
        counts[token] -= 1
        entries[entry, 0], entries[entry, 1] = entries[counts[token], 0], entries[counts[token], 1]


@inlined_kernel
def strain(ahead: Lookahead, distances: Ints, cells: Shorts, token: int, there: int) -> int:
    """What the pulls add to the score if a token is exchanged with the one on `there`."""
    here, other = whole(cells[PLACE, token]), whole(cells[TOKEN, there])
    change = 0
    for _ in range(2):
        for entry in range(ahead.partner_counts[token]):
            partner = ahead.partners[token, entry, 0]
            if partner != other:
                place = np.uint16(cells[PLACE, np.uint32(partner)])
                farther = distances[there, place] - distances[here, place]
                change += ahead.partners[token, entry, 1] * farther
        token, other, here, there = other, token, there, here
    return change
