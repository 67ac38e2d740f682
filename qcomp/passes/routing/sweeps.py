"""Run the beam search over a circuit's blocks, forwards or backwards."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from qcomp import progress
from qcomp.ir.tape import Records, blank
from qcomp.jit import native
from qcomp.passes.routing import plans
from qcomp.passes.routing.arrangements import ENDINGS, REVERSED_ENDINGS, REVERSED_SHAPES, SHAPES
from qcomp.passes.routing.arrays import NONE, Flags, Ints, Shorts, ints, link_wires
from qcomp.passes.routing.beam import MOVE, PLACE, SCALE, TOKEN, new_beam
from qcomp.passes.routing.blocks import Blocks
from qcomp.passes.routing.device import UNIT, Graph
from qcomp.passes.routing.lookahead import Course, new_lookahead
from qcomp.passes.routing.moves import HABITS, Terrain, advance

_HISTORY = 2**18


@dataclass(frozen=True)
class Style:
    """How one pass searches. Amounts are in two-qubit gates."""

    width: int = 8
    horizon: int = 8
    pull: float = 1.8
    decay: float = 0.7
    wide_pull: float = 0.5
    gap: float = 2.5
    margin: float = 8
    window: int = 48
    lateness: float = 0.1
    voters: int = 2
    unsettling: float = 1
    crowding: float = 0.2


class Outcome(NamedTuple):
    cost: int
    moves: Records
    backwards: bool
    ends: Ints
    work: int


class Zeros(NamedTuple):
    """The wires that are known to be 0, and whether any spare qubits are."""

    at_start: Flags
    at_end: Flags
    spare: bool


class Router:
    """The blocks' wires must be numbered below `width`."""

    def __init__(
        self, blocks: Blocks, width: int, graph: Graph, zeros: Zeros, move_price: int
    ) -> None:
        self.blocks, self.width, self.graph, self._move_price = blocks, width, graph, move_price
        self.distances = np.full((graph.size + 1,) * 2, 3 * UNIT // 2, dtype=np.int32)
        self.distances[:-1, :-1] = graph.distances_from(ints(np.arange(graph.size)))
        self._keys = np.random.default_rng(0).integers(2**62, size=(2, graph.size + 2))
        self._keys[TOKEN, width:] = 0
        first, last = (np.append(flags[:width], [zeros.spare] * 2) for flags in zeros[:2])
        self._courses = [self._course(1, first, last), self._course(-1, last, first)]

    @property
    def nowhere(self) -> Ints:
        """The start from which a pass places each wire when it first needs it."""
        return np.full(self.width, self.graph.size, dtype=np.int32)

    def run(self, start: Ints, backwards: bool, style: Style) -> Outcome:
        course, terrain = self._courses[backwards], Terrain(self.graph, self.distances)
        ahead, habits = new_lookahead(course, _strengths(style)), self._habits(style)
        beam = new_beam(style.width, _score(style.margin), start, self._keys, _HISTORY)
        history, parts, done = np.empty(_HISTORY, MOVE), [], 0
        while True:
            count = native(advance)(course, terrain, habits, ahead, beam, history)
            parts.append(history[:count][::-1].copy())
            done += int(np.count_nonzero(parts[-1]["what"] >= 0))
            if done == len(self.blocks):
                break
            progress.report("routing", done, len(self.blocks))
        leader = beam.tally["first"]
        ends, cost = ints(beam.cells[leader, PLACE, : self.width]), int(beam.states[leader]["cost"])
        moves = np.concatenate(parts) if parts[1:] else parts[0]
        return Outcome(cost, moves, backwards, ends, int(beam.tally["work"]))

    def plan(self, outcome: Outcome) -> tuple[Records, Ints]:
        """The moves in the circuit's own direction, and where each wire starts."""
        moves = plans.merged(outcome.moves, self.graph.size)
        if outcome.backwards:
            moves = plans.reversed_plan(moves, self.blocks.wires)
        return plans.with_starts(moves, self.blocks.wires, self.blocks.width, self.graph.size)

    def _course(self, direction: int, zero_at_start: Flags, zero_at_end: Flags) -> Course:
        blocks = self.blocks
        wires, prices = ints(blocks.wires[::direction]), blocks.prices[::direction]
        if direction < 0:
            wide, prices = wires[:, 2] != NONE, prices.copy()
            prices[wide] = prices[wide][:, REVERSED_SHAPES, REVERSED_ENDINGS]
        runs, epochs = ints(blocks.runs[::direction]).ravel(), ints(blocks.epochs[::direction])
        links = link_wires(wires, self.width)
        return Course(wires, _with_least(prices), runs, epochs, *links, zero_at_start, zero_at_end)

    def _habits(self, style: Style) -> Records:
        habits = blank(HABITS)
        habits["move_price"], habits["gap"] = self._move_price, round(style.gap * SCALE)
        habits["window"], habits["voters"] = style.window, style.voters
        for name in ("lateness", "unsettling", "crowding"):
            habits[name] = _score(getattr(style, name))
        return habits


def _score(gates: float) -> int:
    return round(gates * UNIT * SCALE)


def _with_least(prices: Shorts) -> Shorts:
    table = np.empty((len(prices), SHAPES + 1, len(ENDINGS) + 1), dtype=np.int16)
    table[:, :-1, :-1] = prices
    table[:, :-1, -1] = prices.min(axis=2)
    table[:, -1] = table[:, :-1].min(axis=1)
    return table


@cache
def _strengths(style: Style) -> Ints:
    by_rank = np.append(style.decay ** np.arange(style.horizon), 0)
    pulls = SCALE * style.pull * np.outer(by_rank, by_rank)
    return ints(np.rint([pulls, style.wide_pull * pulls]))
