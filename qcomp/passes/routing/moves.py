"""One pass of the beam search: choose a block, bring its operands together, run it, and repeat."""

from typing import NamedTuple

import numpy as np

from qcomp.ir.tape import Record, Records, lean_kernel
from qcomp.passes.routing.arrangements import ADJACENT, AFTER_EXCHANGE, BRIDGED, NEVER, TRIANGLE
from qcomp.passes.routing.arrays import NONE, Ints, Shorts, inlined_kernel, whole
from qcomp.passes.routing.beam import (
    EXTRA,
    MATE,
    MERGE,
    PLACE,
    PUT,
    SCALE,
    STAY,
    SWAP,
    TOKEN,
    Beam,
    accept_offers,
    exchange,
    keep_leader,
    offer,
    record_move,
    rehash,
)
from qcomp.passes.routing.blocks import SWAP_PRICE
from qcomp.passes.routing.device import FAR, UNIT, Graph
from qcomp.passes.routing.lookahead import (
    Course,
    Lookahead,
    arity,
    is_ready,
    rerank,
    strain,
    unlink,
)

HABITS = np.dtype(
    [
        ("move_price", "i8"),
        ("gap", "i8"),  # the score that closing a unit of distance is expected to add
        ("window", "i8"),  # how many of the blocks still to run may be next
        ("lateness", "i8"),  # the score of passing over one of them
        ("voters", "i8"),  # how many states choose among them
        ("unsettling", "i8"),  # the score of moving a wire that is not yet used
        ("crowding", "i8"),  # the score of each edge between used and free places
    ]
)


class Terrain(NamedTuple):
    graph: Graph
    distances: Ints
    """With a last row and column for nowhere."""


class Job(NamedTuple):
    """The block in hand."""

    block: int
    a: int
    b: int
    c: int
    prices: Shorts
    """By shape and ending, with a last row and column that hold the least of the others."""


@lean_kernel
def advance(
    course: Course, terrain: Terrain, habits: Record, ahead: Lookahead, beam: Beam, history: Records
) -> int:
    """Search until the end or until the beam's history is full, then keep the best state."""
    tally = beam.tally
    for wire in range(0 if tally["work"] else len(ahead.heads)):
        rerank(course, ahead, beam, terrain.distances, wire, whole(NONE))
    while tally["trail"] + beam.ranking.shape[1] <= len(beam.moves):
        if tally["block"] == NONE:
            if ahead.undone[-1] == NONE:
                break
            tally["block"] = _take_block(course, terrain, habits, ahead, beam)
        wires = course.wires[tally["block"]]
        job = Job(
            tally["block"],
            whole(wires[0]),
            whole(wires[1]),
            whole(wires[2]),
            course.prices[tally["block"]],
        )
        newcomer = _newcomer(ahead, wires)
        if newcomer != NONE:
            _offer_places(terrain, habits, ahead, beam, job, newcomer)
            ahead.used[newcomer], ahead.zero[newcomer] = True, False
        elif _is_gathered(terrain, beam, job):
            _offer_endings(terrain, ahead, beam, job)
            tally["block"] = NONE
            for wire in wires:
                if wire != NONE and ahead.heads[wire] == NONE:
                    ahead.zero[wire] = course.zero_at_end[wire]
        else:
            _offer_swaps(terrain, habits, ahead, beam, job)
        accept_offers(beam)
        _make_moves(terrain, ahead, beam, job)
    return keep_leader(beam, history)


@inlined_kernel
def _take_block(
    course: Course, terrain: Terrain, habits: Record, ahead: Lookahead, beam: Beam
) -> int:
    """Of the blocks that may run next, remove the one that the best states have closest at hand."""
    voters = range(
        beam.tally["first"], min(beam.tally["end"], beam.tally["first"] + habits["voters"])
    )
    before = best_before = len(ahead.undone) - 1
    epoch, best, delay = course.epochs[ahead.undone[before]], FAR * FAR, 0
    for _ in range(habits["window"]):
        block = whole(ahead.undone[before])
        if block == NONE or course.epochs[block] != epoch or delay >= best:
            break
        if is_ready(course, ahead, block):
            total, wires = 0, course.wires[block]
            for state in voters:
                a, b, c = _places(
                    beam.cells[state], whole(wires[0]), whole(wires[1]), whole(wires[2])
                )
                placed = max(a, b, c) < len(terrain.graph.degrees)
                total += SCALE * _gap(terrain, a, b, c) if placed else FAR * (delay > 0)
            if total // len(voters) + delay < best:
                best, best_before = total // len(voters) + delay, before
            delay += habits["lateness"]
        before = block
    block = whole(ahead.undone[best_before])
    ahead.undone[best_before] = ahead.undone[block]
    for slot in range(arity(course, block)):
        wire = whole(course.wires[block, slot])
        unlink(ahead, 3 * block + slot, wire)
        rerank(course, ahead, beam, terrain.distances, wire, 3 * block + slot)
    return block


@inlined_kernel
def _places(cells: Shorts, a: int, b: int, c: int) -> tuple[int, int, int]:
    return (
        whole(cells[PLACE, a]),
        whole(cells[PLACE, b]),
        NONE if c == NONE else whole(cells[PLACE, c]),
    )


@inlined_kernel
def _newcomer(ahead: Lookahead, wires: Ints) -> int:
    for wire in wires:
        if wire != NONE and not ahead.used[wire]:
            return whole(wire)
    return NONE


@inlined_kernel
def _gap(terrain: Terrain, a: int, b: int, c: int) -> int:
    """About how far the operands must travel to meet."""
    distances = terrain.distances
    if c == NONE:
        return max(0, whole(distances[a, b]) - UNIT)
    return max(0, whole(distances[a, b] + distances[b, c] + distances[a, c]) // 2 - 2 * UNIT)


@inlined_kernel
def _spread(terrain: Terrain, a: int, b: int, c: int) -> int:
    """Until the operands meet, some swap lessens this; and no other swap is tried."""
    distances = terrain.distances
    if c == NONE:
        return whole(distances[a, b])
    ab, bc, ac = distances[a, b], distances[b, c], distances[a, c]
    return whole(2 * (ab + bc + ac) - max(ab, bc, ac))


@inlined_kernel
def _shape(terrain: Terrain, a: int, b: int, c: int) -> int:
    weights = terrain.graph.weights
    if max(a, b, c) == len(weights):
        return NONE
    if c == NONE:
        return ADJACENT if weights[a, b] else NONE
    if not weights[a, b]:
        return 2 if weights[a, c] and weights[b, c] else NONE
    if weights[a, c]:
        return TRIANGLE if weights[b, c] else 0
    return 1 if weights[b, c] else NONE


@inlined_kernel
def _weight(terrain: Terrain, shape: int, a: int, b: int, c: int) -> int:
    """The mean cost of a gate among operands that have met."""
    weights = terrain.graph.weights
    if c == NONE:
        return whole(weights[a, b] if shape == ADJACENT else terrain.distances[a, b] // 2)
    total = whole(weights[a, b] + weights[b, c] + weights[a, c])
    return total // 3 if shape == TRIANGLE else total // 2


@inlined_kernel
def _outlook(terrain: Terrain, habits: Record, job: Job, a: int, b: int, c: int) -> int:
    """The score that running the block is expected to add, with its operands on these places."""
    shape = _shape(terrain, a, b, c)
    if shape == NONE:
        return whole(habits["gap"] * _gap(terrain, a, b, c) + SCALE * UNIT * job.prices[-1, -1])
    return whole(SCALE * job.prices[shape, -1] * _weight(terrain, shape, a, b, c))


@inlined_kernel
def _is_gathered(terrain: Terrain, beam: Beam, job: Job) -> bool:
    gathered = True
    for index in range(beam.tally["first"], beam.tally["end"]):
        state = beam.states[index]
        if state["shape"] == NONE:
            a, b, c = _places(beam.cells[index], job.a, job.b, job.c)
            state["shape"] = _shape(terrain, a, b, c)
        gathered &= state["shape"] != NONE
    return gathered


@inlined_kernel
def _offer_places(
    terrain: Terrain, habits: Record, ahead: Lookahead, beam: Beam, job: Job, token: int
) -> None:
    """Before its first block, a wire may take the place of any token that is not yet used."""
    graph, distances, spare = terrain.graph, terrain.distances, len(ahead.heads)
    nowhere = len(graph.degrees)
    for index in range(beam.tally["first"], beam.tally["end"]):
        state, cells = beam.states[index], beam.cells[index]
        here = whole(cells[PLACE, token])
        a, b, c = _places(cells, job.a, job.b, job.c)
        for there in range(nowhere):
            other = cells[TOKEN, there]
            if ahead.used[other] or distances[here, there] == FAR:
                continue
            x, y, z = _traded(a, here, there), _traded(b, here, there), _traded(c, here, there)
            if here == nowhere:
                x, y, z = _with_place(job, token, there, a, b, c)
            prospect = state["score"] + _outlook(terrain, habits, job, x, y, z)
            if prospect >= beam.tally["bar"] + beam.tally["margin"]:
                continue
            cost = UNIT if other > spare and not ahead.zero[token] else 0
            change = SCALE * cost + strain(ahead, distances, cells, token, there)
            if here == nowhere:
                for slot in range(graph.degrees[there]):
                    is_free = cells[TOKEN, graph.neighbours[there, slot]] >= spare
                    change += habits["crowding"] if is_free else -habits["crowding"]
            elif here != there:
                change += habits["unsettling"]
            layout_hash = state["hash"] + rehash(beam.keys, cells, token, here, there)
            slot = offer(beam, index, prospect + change, layout_hash)
            if slot != NONE:
                _fill(beam.states[slot], whole(PUT), token, there, cost, change)
        beam.tally["work"] += nowhere // 8


@inlined_kernel
def _traded(place: int, here: int, there: int) -> int:
    return there if place == here else here if place == there else place


@inlined_kernel
def _with_place(job: Job, token: int, place: int, a: int, b: int, c: int) -> tuple[int, int, int]:
    return (place, b, c) if token == job.a else (a, place, c) if token == job.b else (a, b, place)


@inlined_kernel
def _fill(state: Record, what: int, here: int, there: int, cost: int, change: int) -> None:
    state["what"], state["here"], state["there"] = what, here, there
    state["cost"] += cost
    state["score"] += change


@inlined_kernel
def _offer_swaps(terrain: Terrain, habits: Record, ahead: Lookahead, beam: Beam, job: Job) -> None:
    graph = terrain.graph
    for index in range(beam.tally["first"], beam.tally["end"]):
        state, cells = beam.states[index], beam.cells[index]
        a, b, c = _places(cells, job.a, job.b, job.c)
        shape = state["shape"]
        if shape == NONE and c == NONE and job.prices[BRIDGED, 0] < NEVER:
            for slot in range(graph.degrees[a]):
                if graph.weights[graph.neighbours[a, slot], b]:
                    shape = BRIDGED
        if shape != NONE:
            price = SCALE * job.prices[shape, -1] * _weight(terrain, shape, a, b, c)
            slot = offer(beam, index, state["score"] + price, state["hash"])
            if slot != NONE:
                beam.states[slot]["shape"] = shape
        if state["shape"] != NONE:
            continue
        spread = _spread(terrain, a, b, c)
        for here in (a, b, c):
            for neighbour in range(0 if here == NONE else graph.degrees[here]):
                there = whole(graph.neighbours[here, neighbour])
                x, y, z = _traded(a, here, there), _traded(b, here, there), _traded(c, here, there)
                if _spread(terrain, x, y, z) >= spread:
                    continue
                token = whole(cells[TOKEN, here])
                what, price = _swap_price(habits, ahead, cells, here, there)
                cost = price * graph.weights[here, there]
                change = SCALE * cost + strain(ahead, terrain.distances, cells, token, there)
                prospect = state["score"] + change + _outlook(terrain, habits, job, x, y, z)
                layout_hash = state["hash"] + rehash(beam.keys, cells, token, here, there)
                slot = offer(beam, index, prospect, layout_hash)
                if slot != NONE:
                    _fill(beam.states[slot], what, token, there, cost, change)


@inlined_kernel
def _swap_price(
    habits: Record, ahead: Lookahead, cells: Shorts, here: int, there: int
) -> tuple[int, int]:
    price = habits["move_price"] if ahead.zero[cells[TOKEN, there]] else SWAP_PRICE
    merged = NEVER
    if cells[MATE, here] == there:
        merged = cells[EXTRA, here]
    elif cells[MATE, there] == here:
        merged = cells[EXTRA, there]
    return (MERGE, merged) if merged < price else (SWAP, price)


@inlined_kernel
def _offer_endings(terrain: Terrain, ahead: Lookahead, beam: Beam, job: Job) -> None:
    """Each state's cells go through all the endings, which leaves them as they were."""
    for index in range(beam.tally["first"], beam.tally["end"]):
        state, cells = beam.states[index], beam.cells[index]
        a, b, c = _places(cells, job.a, job.b, job.c)
        weight = _weight(terrain, state["shape"], a, b, c)
        change, layout_hash = 0, state["hash"]
        for ending in range(2 if c == NONE else 6):
            price = job.prices[state["shape"], ending]
            if price < NEVER:
                added = change + SCALE * price * weight
                slot = offer(beam, index, state["score"] + added, layout_hash)
                if slot != NONE:
                    _fill(beam.states[slot], job.block, whole(NONE), ending, price * weight, added)
            token, there = whole(cells[TOKEN, b]), c if ending & 1 and c != NONE else a
            change += strain(ahead, terrain.distances, cells, token, there)
            layout_hash += rehash(beam.keys, cells, token, b, there)
            exchange(cells, token, b, there)


@inlined_kernel
def _make_moves(terrain: Terrain, ahead: Lookahead, beam: Beam, job: Job) -> None:
    spare = len(ahead.heads)
    for index in range(beam.tally["first"], beam.tally["end"]):
        state, cells = beam.states[index], beam.cells[index]
        if state["what"] >= 0:
            _run_block(terrain.graph, cells, state, record_move(beam, state), job)
        elif state["what"] != STAY:
            token, there = state["here"], state["there"]
            here = whole(cells[PLACE, token])
            if state["what"] != PUT:
                places = record_move(beam, state)["places"]
                places[0], places[1], places[2] = here, there, NONE
                _touch(terrain.graph, cells, here)
                _touch(terrain.graph, cells, there)
                if cells[TOKEN, there] == spare and ahead.zero[spare]:
                    cells[TOKEN, there] = spare + 1
            exchange(cells, token, here, there)


@inlined_kernel
def _run_block(graph: Graph, cells: Shorts, state: Record, move: Record, job: Job) -> None:
    shape, ending, places = state["shape"], state["there"], move["places"]
    places[0], places[1], places[2] = _places(cells, job.a, job.b, job.c)
    move["shape"], move["ending"], state["shape"] = shape, ending, NONE
    for step in range(ending):
        exchange(
            cells, whole(cells[TOKEN, places[1]]), whole(places[1]), whole(places[2 * (step & 1)])
        )
    count = 2 if job.c == NONE else 3
    for slot in range(count):
        _touch(graph, cells, whole(places[slot]))
    for slot in range(count):
        mate = shape if count == 3 and shape != TRIANGLE else (slot + 1) % count
        if mate != slot:
            merged = job.prices[shape, AFTER_EXCHANGE[ending, 3 - slot - mate]]
            cells[MATE, places[slot]] = places[mate]
            cells[EXTRA, places[slot]] = merged - job.prices[shape, ending]


@inlined_kernel
def _touch(graph: Graph, cells: Shorts, place: int) -> None:
    """No later swap on this place can merge into an earlier block."""
    cells[MATE, place] = NONE
    for slot in range(graph.degrees[place]):
        if cells[MATE, graph.neighbours[place, slot]] == place:
            cells[MATE, graph.neighbours[place, slot]] = NONE
