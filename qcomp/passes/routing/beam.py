"""The states of a beam search: layouts that have all run the same blocks, the best first.

Each round, states offer moves; the best offers that lead to distinct layouts are the next states.
A token is whatever sits on a place: a wire of the circuit, or one of two kinds of spare qubit.
"""

from typing import NamedTuple

import numpy as np

from qcomp.ir.tape import Record, Records, blank, lean_kernel
from qcomp.passes.routing.arrays import NONE, Ints, Longs, Shorts, inlined_kernel

PLACE, TOKEN, MATE, EXTRA = range(4)
"""A state's cells: each token's place; each place's token; the place that it shares its latest
block with, if a swap between them can still be merged into that block; and that swap's price."""

SWAP, MERGE, PUT, STAY = range(-4, 0)
"""The moves besides running a block, which goes by the block's number."""

SCALE = 256
"""Scores are costs times this, so that pulls can be whole numbers."""

_ENDLESS = 2**62

MOVE = np.dtype([(name, "i4") for name in ("what", "shape", "ending")] + [("places", "i4", 3)])
_STATE = np.dtype(
    [(name, "i8") for name in ("score", "cost", "hash", "shape", "trail", "parent")]
    + [(name, "i8") for name in ("what", "here", "there")]
)
_TALLY = np.dtype(
    [(name, "i8") for name in ("first", "end", "offers", "bar", "margin", "trail", "block", "work")]
)


class Beam(NamedTuple):
    cells: Shorts
    words: Longs
    """The same memory, which is copied faster this way."""
    states: Records
    """Two halves that take turns, of which `tally.first` to `tally.end` are live, then offers."""
    ranking: Longs
    """The prospect, hash and slot of each offer, the best first."""
    keys: Longs
    """A layout's hash sums `keys[TOKEN, token] * keys[PLACE, place]`."""
    moves: Records
    earlier: Ints
    """The move before each in its state's history."""
    tally: Record


def new_beam(width: int, margin: int, places: Ints, keys: Longs, history: int) -> Beam:
    """One state, with wire i on `places[i]`; the place past the last is nowhere."""
    size = keys.shape[1]
    cells = np.empty((2 * width, 4, size), dtype=np.int16)
    cells[0] = NONE
    cells[0, PLACE, : len(places)] = places
    cells[0, TOKEN] = len(places)
    cells[0, TOKEN, places] = np.arange(len(places))
    states, tally = np.zeros(3 * width, _STATE), blank(_TALLY)
    states[0]["trail"] = states[0]["shape"] = tally["block"] = NONE
    tally["end"], tally["bar"], tally["margin"] = 1, _ENDLESS, margin
    ranking = np.zeros((3, width), dtype=np.int64)
    ranking[2] = 2 * width + np.arange(width)
    words = cells.reshape(2 * width, -1).view(np.int64)
    moves, earlier = np.empty(history, MOVE), np.empty(history, dtype=np.int32)
    return Beam(cells, words, states, ranking, keys, moves, earlier, tally)


@inlined_kernel
def offer(beam: Beam, parent: int, prospect: int, layout_hash: int) -> int:
    """A slot with a copy of the parent, for the caller to add its move to; or NONE if outbid."""
    if prospect >= beam.tally["bar"]:
        return NONE
    slot = _rank(beam.ranking, beam.tally, prospect, layout_hash)
    if slot != NONE:
        beam.states[slot] = beam.states[parent]
        state = beam.states[slot]
        state["parent"], state["hash"], state["what"] = parent, layout_hash, STAY
    return slot


@lean_kernel
def _rank(ranking: Longs, tally: Record, prospect: int, layout_hash: int) -> int:
    width, rank = ranking.shape[1], 0
    while rank < tally["offers"] and ranking[1, rank] != layout_hash:
        rank += 1
    if rank == width:
        rank -= 1
    elif rank == tally["offers"]:
        tally["offers"] += 1
    elif ranking[0, rank] <= prospect:
        return NONE
    slot: int = ranking[2, rank]
    while rank and ranking[0, rank - 1] > prospect:
        for column in range(3):
            ranking[column, rank] = ranking[column, rank - 1]
        rank -= 1
    ranking[0, rank], ranking[1, rank], ranking[2, rank] = prospect, layout_hash, slot
    tally["bar"] = ranking[0, 0] + tally["margin"]
    if tally["offers"] == width:
        tally["bar"] = min(tally["bar"], ranking[0, width - 1])
    return slot


@inlined_kernel
def accept_offers(beam: Beam) -> None:
    """Make the offers the live states, each with its parent's cells."""
    tally, width = beam.tally, beam.ranking.shape[1]
    tally["first"] = tally["end"] = width - tally["first"]
    for rank in range(tally["offers"]):
        if beam.ranking[0, rank] <= tally["bar"]:
            beam.states[tally["end"]] = beam.states[beam.ranking[2, rank]]
            source, copy = beam.words[beam.states[tally["end"]]["parent"]], beam.words[tally["end"]]
            for word in range(len(source)):
                copy[word] = source[word]
            tally["end"] += 1
    tally["work"] += tally["end"] - tally["first"]
    tally["offers"], tally["bar"] = 0, _ENDLESS


@inlined_kernel
def record_move(beam: Beam, state: Record) -> Record:
    """A new entry in the state's history, for the caller to fill in."""
    entry = beam.tally["trail"]
    beam.tally["trail"] += 1
    beam.earlier[entry], state["trail"] = state["trail"], entry
    beam.moves[entry]["what"] = state["what"]
    return beam.moves[entry]


@inlined_kernel
def keep_leader(beam: Beam, history: Records) -> int:
    """Drop all states but the best, and move its moves, the latest first, to `history`."""
    leader, count = beam.states[beam.tally["first"]], 0
    while leader["trail"] != NONE:
        history[count] = beam.moves[leader["trail"]]
        leader["trail"] = beam.earlier[leader["trail"]]
        count += 1
    beam.tally["end"], beam.tally["trail"] = beam.tally["first"] + 1, 0
    return count


@inlined_kernel
def exchange(cells: Shorts, token: int, here: int, there: int) -> None:
    other = cells[TOKEN, there]
    cells[TOKEN, here], cells[PLACE, other] = other, here
    cells[TOKEN, there], cells[PLACE, token] = token, there


@inlined_kernel
def rehash(keys: Longs, cells: Shorts, token: int, here: int, there: int) -> int:
    """What `exchange` adds to the layout's hash."""
    tokens: int = keys[TOKEN, token] - keys[TOKEN, cells[TOKEN, there]]
    places: int = keys[PLACE, there] - keys[PLACE, here]
    return tokens * places
