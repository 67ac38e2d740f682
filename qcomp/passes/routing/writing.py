"""Write out the rows of a plan."""

from typing import NamedTuple

import numpy as np

from qcomp.ir import gates
from qcomp.ir.circuit import ALWAYS, NO_WIRE, Row, Rows
from qcomp.ir.tape import Record, Records, lean_kernel
from qcomp.jit import native
from qcomp.passes.routing.arrangements import BRIDGED, ENDINGS, SHAPES
from qcomp.passes.routing.arrays import NONE, Flags, Ints, inlined_kernel, ints, unset, whole
from qcomp.passes.routing.beam import SWAP
from qcomp.passes.routing.blocks import Blocks, Grouping
from qcomp.passes.routing.device import FAR, Graph


def _recipe(*steps: tuple[int, int, int]) -> list[Row]:
    return [(code, a, b, NO_WIRE, 0.0, 0.0, 0.0, ALWAYS) for code, a, b in steps]


_SWAP, _CX_BRIDGE, _CZ_BRIDGE = 0, 4, 5
_RECIPES = [
    _recipe((gates.SWAP, 0, 1)),
    _recipe((gates.CX, 1, 0), (gates.CX, 0, 1)),
    _recipe((gates.CX, 0, 1), (gates.CX, 1, 0)),
    _recipe(),
    _recipe((gates.CX, 0, 2), (gates.CX, 2, 1)) * 2,
    _recipe((gates.CX, 0, 2), (gates.CZ, 2, 1)) * 2,
]
"""The first four swap two wires, of which neither, the first, the second or both are 0."""


class Written(NamedTuple):
    rows: Rows
    ends: Ints
    phase: float


class _Script(NamedTuple):
    """Rows are read from a pool: the circuit's own, and then the recipes'."""

    moves: Records
    recipes: Ints
    """For each move, or NONE where a block keeps its own rows."""
    recipe_starts: Ints
    pool_codes: Ints
    pool_wires: Ints
    grouping: Grouping
    epochs: Ints
    loose: Ints
    """The rows that are in no block, by wire, with NONE between wires."""
    neutral: Flags
    last_moves: Ints
    """For each wire that is 0 after its last block, that block's move; otherwise NONE."""


class _Pen(NamedTuple):
    """`lines` are a row of the pool, or its complement for the inverse, and two places."""

    lines: Ints
    size: Ints
    places: Ints
    occupants: Ints
    zero: Flags
    """By place."""
    cursors: Ints
    """Each wire's next loose row."""
    passed: Flags


def write_plan(
    blocks: Blocks,
    moves: Records,
    graph: Graph,
    starts: Ints,
    zero_at_start: Flags,
    zero_at_end: Flags,
) -> Written:
    moves = _with_bridge_middles(moves, graph)
    recipes, recipe_rows, phase = _recipes_for(blocks, moves)
    pool = Rows.joined([blocks.rows, Rows.of([row for rows in recipe_rows for row in rows])])
    lengths = np.array([len(rows) for rows in recipe_rows])
    loose, cursors = _loose_rows(blocks)
    script = _Script(
        moves,
        recipes,
        ints(np.cumsum([len(blocks.rows), *lengths])),
        ints(pool.codes),
        pool.wires,
        blocks.grouping,
        blocks.epochs,
        loose,
        blocks.neutral,
        np.where(zero_at_end, _last_moves(blocks, moves), NONE),
    )
    capacity = len(blocks.rows) + 2 * len(moves) + int(lengths[recipes[recipes != NONE]].sum())
    while True:
        occupants, zero = unset(graph.size), np.ones(graph.size, dtype=np.bool_)
        occupants[starts], zero[starts] = np.arange(len(starts)), zero_at_start
        lines, passed = np.empty((capacity, 3), np.int32), np.zeros_like(blocks.neutral)
        pen = _Pen(lines, ints([0]), starts.copy(), occupants, zero, cursors.copy(), passed)
        native(_write)(script, pen)
        if pen.size[0] <= capacity:
            return Written(_rows_of(pool, lines[: pen.size[0]]), pen.places, phase)
        capacity = int(pen.size[0])


def _with_bridge_middles(moves: Records, graph: Graph) -> Records:
    bridges = (moves["what"] >= 0) & (moves["shape"] == BRIDGED) & (moves["places"][:, 2] == NONE)
    a, b, _ = moves["places"][bridges].T
    middles = graph.neighbours[a]
    first, second = graph.weights[a[:, None], middles], graph.weights[b[:, None], middles]
    costs = np.where((middles != NONE) & (second > 0), first + second, FAR)
    moves = moves.copy()
    moves["places"][bridges, 2] = middles[np.arange(len(a)), costs.argmin(axis=1)]
    return moves


def _recipes_for(blocks: Blocks, moves: Records) -> tuple[Ints, list[list[Row]], float]:
    """Each move's recipe, the recipes' rows, and the global phase that they lack."""
    recipes, rows, phase = unset(len(moves)), list(_RECIPES), 0.0
    wide = np.flatnonzero(moves["places"][:, 2] != NONE)
    kinds, codes = blocks.kinds, blocks.rows.codes[blocks.grouping.anchors]
    recipes[wide] = np.where(codes[moves["what"][wide]] == gates.CX, _CX_BRIDGE, _CZ_BRIDGE)
    wide = wide[kinds[moves["what"][wide]] != NONE]
    sizes = max(1, len(blocks.triples)), SHAPES, len(ENDINGS)
    chosen = kinds[moves["what"][wide]], moves["shape"][wide], moves["ending"][wide]
    keys, uses, counts = np.unique(
        np.ravel_multi_index(chosen, sizes), return_inverse=True, return_counts=True
    )
    recipes[wide] = len(rows) + uses
    for kind, shape, ending, count in zip(*np.unravel_index(keys, sizes), counts, strict=True):
        recipe, lack = blocks.triples[kind].rows(shape, ending)
        rows.append(recipe)
        phase += lack * int(count)
    return recipes, rows, phase


def _loose_rows(blocks: Blocks) -> tuple[Ints, Ints]:
    """The list for the script, and where each wire starts in it."""
    rows = np.flatnonzero(blocks.grouping.owners == NONE)
    wires = blocks.rows.wires[rows, 0]
    order = np.argsort(wires.astype(np.int16), kind="stable")
    loose = unset(len(rows) + blocks.width + 1)
    loose[np.arange(len(rows)) + wires[order] + 1] = rows[order]
    return loose, ints(np.flatnonzero(loose == NONE)[:-1] + 1)


def _last_moves(blocks: Blocks, moves: Records) -> Ints:
    runs, last = ints(np.flatnonzero(moves["what"] >= 0)), unset(blocks.width + 1)
    np.maximum.at(last, blocks.wires[moves["what"][runs]].ravel(), np.repeat(runs, 3))
    return last[:-1]


def _rows_of(pool: Rows, lines: Ints) -> Rows:
    sources = lines[:, 0].astype(np.intp)
    undone = np.flatnonzero(sources < 0)
    if len(undone):
        inverses = pool[~sources[undone[::-1]]].inverse()
        sources[undone] = len(pool) + np.arange(len(undone))
        pool = Rows.joined([pool, inverses])
    wires = unset(len(lines), 3)
    wires[:, :2] = lines[:, 1:]
    parameters = pool.parameters.take(sources, axis=0)
    return Rows(pool.codes[sources], wires, parameters, pool.conditions[sources])


@lean_kernel
def _write(script: _Script, pen: _Pen) -> None:
    row_count, flushed = len(script.neutral), 0
    for index in range(len(script.moves) + 1):
        block = script.moves[index]["what"] if index < len(script.moves) else row_count
        if block == SWAP:
            _write_swap(script, pen, script.moves[index]["places"])
            continue
        fence = script.epochs[block] // 2 if index < len(script.moves) else row_count
        for row in range(flushed, fence):
            if script.grouping.owners[row] == NONE:
                _go_forwards(script, pen, whole(script.pool_wires[row, 0]), row + 1)
        flushed = fence
        if index < len(script.moves):
            _write_block(script, pen, script.moves[index], index)


@inlined_kernel
def _write_block(script: _Script, pen: _Pen, move: Record, index: int) -> None:
    grouping, places = script.grouping, move["places"]
    anchor = whole(grouping.anchors[move["what"]])
    wires = script.pool_wires[anchor]
    arity = 2 + (wires[2] != NO_WIRE)
    for slot in range(arity):
        _go_forwards(script, pen, whole(wires[slot]), anchor)
        _go_backwards(script, pen, whole(wires[slot]), anchor)
        pen.zero[places[slot]] = False
    recipe = script.recipes[index]
    if recipe == NONE:
        for member in range(grouping.starts[move["what"]], grouping.starts[move["what"] + 1]):
            row = whole(grouping.members[member])
            a, b = script.pool_wires[row, 0], script.pool_wires[row, 1]
            _put(pen, row, whole(pen.places[a]), NO_WIRE if b == NO_WIRE else pen.places[b])
    if recipe != NONE or move["ending"]:
        _follow(script, pen, _SWAP if recipe == NONE else recipe, places)
    for slot in range(arity):
        wire, place = whole(wires[slot]), places[ENDINGS[move["ending"], slot]]
        pen.places[wire], pen.occupants[place] = place, wire
        if script.last_moves[wire] == index:
            _go_forwards(script, pen, wire, len(script.neutral))
            pen.zero[place] = True


@inlined_kernel
def _write_swap(script: _Script, pen: _Pen, places: Ints) -> None:
    here, there = places[0], places[1]
    _follow(script, pen, pen.zero[here] + 2 * pen.zero[there], places)
    pen.zero[here], pen.zero[there] = pen.zero[there], pen.zero[here]
    pen.occupants[here], pen.occupants[there] = pen.occupants[there], pen.occupants[here]
    for place in (here, there):
        if pen.occupants[place] != NONE:
            pen.places[pen.occupants[place]] = place


@inlined_kernel
def _go_forwards(script: _Script, pen: _Pen, wire: int, end: int) -> None:
    while NONE < script.loose[pen.cursors[wire]] < end:
        row = whole(script.loose[pen.cursors[wire]])
        if not (script.neutral[row] and pen.passed[row]):
            _put(pen, row, whole(pen.places[wire]), whole(NO_WIRE))
            pen.zero[pen.places[wire]] &= script.pool_codes[row] == gates.BARRIER
        pen.passed[row] = True
        pen.cursors[wire] += 1


@inlined_kernel
def _go_backwards(script: _Script, pen: _Pen, wire: int, start: int) -> None:
    while script.loose[pen.cursors[wire] - 1] > start:
        row = whole(script.loose[pen.cursors[wire] - 1])
        if not script.neutral[row]:
            _put(pen, ~row, whole(pen.places[wire]), whole(NO_WIRE))
        pen.cursors[wire] -= 1


@inlined_kernel
def _follow(script: _Script, pen: _Pen, recipe: int, places: Ints) -> None:
    for row in range(script.recipe_starts[recipe], script.recipe_starts[recipe + 1]):
        a, b = script.pool_wires[row, 0], script.pool_wires[row, 1]
        _put(pen, row, whole(places[a]), NO_WIRE if b == NO_WIRE else places[b])


@inlined_kernel
def _put(pen: _Pen, row: int, a: int, b: int) -> None:
    """Lines past the capacity are only counted."""
    line = pen.size[0]
    pen.size[0] += 1
    if line < len(pen.lines):
        pen.lines[line, 0], pen.lines[line, 1], pen.lines[line, 2] = row, a, b
