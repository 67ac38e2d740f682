"""Rebuilds Fourier transforms, dense ZZ layers and their like as parity networks."""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from qcomp.ir import gates
from qcomp.ir.angles import Angle, Parameter
from qcomp.ir.circuit import ALWAYS, Circuit, Rows
from qcomp.passes.pieces import is_large
from qcomp.passes.recovery.chains import ChainFinder, Link, Neighbours
from qcomp.passes.recovery.pairs import is_pair, with_pairs, without_input_pairs
from qcomp.passes.recovery.splicing import spliced
from qcomp.passes.recovery.timeline import Indices, Timeline
from qcomp.settings import Settings
from qcomp.synthesis.builder import Builder, Workshop
from qcomp.synthesis.fragment import Fragment
from qcomp.synthesis.one_qubit import u_angles
from qcomp.synthesis.phases.fitting import has_zz_on_all_pairs, write_ladder
from qcomp.synthesis.phases.ladder import Ladder, as_rows, faintest_coupling
from qcomp.synthesis.task import Wires

_WORTH_WHEN_ROUTED = 2.5
_FEWEST_NEIGHBOURS = 3


class _Found(NamedTuple):
    wires: Wires
    turns: list[Indices]
    """For each qubit, the rows of its turn."""
    couplings: dict[tuple[int, int], Parameter]
    members: Indices
    phase: float


class Rebuilt(NamedTuple):
    circuit: Circuit
    is_clear_gain: bool
    """Whether no optimising or routing of the original is likely to do as well."""


def with_ladders(circuit: Circuit, settings: Settings) -> Rebuilt | None:
    """None if the circuit has no ladder that is worth rebuilding."""
    if has_zz_on_all_pairs(settings) or (paired := with_pairs(circuit)) is None:
        return None
    phases = _Phases(paired, settings.tolerance)
    found = phases.ladders(_WORTH_WHEN_ROUTED if settings.needs_routing else 1)
    writer = _Writer(paired, settings)
    rows = spliced(
        phases.rows,
        phases.timeline,
        [ladder.members for ladder in found],
        lambda index: writer.written(phases.rows, found[index]),
        is_large(circuit, settings),
    )
    if rows is None:
        return None
    whole = writer.builder.fragment
    rebuilt = replace(
        paired.with_rows(without_input_pairs(rows), whole.total_phase, phases.error),
        input_angles=tuple(writer.builder.workshop.input_angles),
        placement_hints=(*whole.hints[:2], *circuit.placement_hints),
    )
    ladder_cnots = whole.routed_cnots
    is_clear_gain = (
        ladder_cnots <= writer.plain_cnots * (1 if settings.needs_routing else 0.75)
        and 4 * ladder_cnots >= 3 * Fragment([rebuilt.rows]).routed_cnots
        # What is measured starts from zero, which may leave nothing of the original's phases.
        and not np.any(rows.codes == gates.MEASURE)
    )
    return Rebuilt(rebuilt, is_clear_gain)


class _Phases:
    """The phases between stretches, less those that the tolerance lets go."""

    def __init__(self, circuit: Circuit, tolerance: float) -> None:
        self.input_angles, self.rows = circuit.input_angles, circuit.rows
        self._number()
        is_small = (np.abs(self.angles) < faintest_coupling(tolerance)) & ~self.has_input
        self.error = float(np.abs(self.angles[is_small]).sum() / 2)
        kept = np.ones(len(self.rows), dtype=np.bool_)
        kept[self.pair_rows[is_small[self.numbers]]] = False
        if not kept.all():
            self.rows = self.rows[kept]
            self._number()

    def _number(self) -> None:
        """Rows on the same two stretches are one phase."""
        rows = self.rows
        self.timeline = Timeline.of(rows)
        self.pair_rows = np.flatnonzero(is_pair(rows))
        ends = self.timeline.stretches_by_row(len(rows))[self.pair_rows, :2]
        keys = ends.min(axis=1) * (3 * len(rows) + 1) + ends.max(axis=1)
        _, self.firsts, self.numbers = np.unique(keys, return_index=True, return_inverse=True)
        self.ends = ends[self.firsts]
        is_input = rows.codes[self.pair_rows] == gates.P_INPUT
        known = np.where(is_input, 0, rows.parameters[self.pair_rows, 0])
        self.angles = np.bincount(self.numbers, known, len(self.firsts))
        self.has_input = np.bincount(self.numbers, is_input, len(self.firsts)) > 0

    def ladders(self, worth: float) -> list[_Found]:
        if np.bincount(self.ends.ravel(), minlength=1).max() < _FEWEST_NEIGHBOURS:
            return []
        neighbours: Neighbours = {}
        order = np.argsort(self.firsts)
        for number, (a, b) in zip(order.tolist(), self.ends[order].tolist(), strict=True):
            neighbours.setdefault(a, {})[b] = neighbours.setdefault(b, {})[a] = number
        end_wires = self.rows.wires[self.pair_rows[self.firsts], :2]
        wires = dict(zip(self.ends.ravel().tolist(), end_wires.ravel().tolist(), strict=True))
        turns = self._turns()
        successors = {stretch: turn[0] for stretch, turn in turns.items()}
        chains = list(ChainFinder(neighbours, successors, wires, worth).chains())
        return self._found(chains, wires, turns) if chains else []

    def _turns(self) -> dict[int, tuple[int, int, int]]:
        """For a stretch that one-qubit gates alone end: the next stretch, and their entries."""
        rows, timeline = self.rows, self.timeline
        is_local = (rows.codes < gates.CX) & (rows.conditions == ALWAYS)
        entries = np.flatnonzero(~is_local[timeline.rows])
        stretches, wires = timeline.stretches[entries], timeline.wires[entries]
        keeps = ~timeline.changes[entries]
        turns = (
            keeps[:-1] & keeps[1:] & (wires[:-1] == wires[1:]) & (stretches[:-1] != stretches[1:])
        )
        facts = np.stack([stretches[:-1], stretches[1:], entries[:-1] + 1, entries[1:]])[:, turns]
        return {before: (after, start, end) for before, after, start, end in facts.T.tolist()}

    def _found(
        self,
        chains: list[tuple[list[Link], dict[tuple[int, int], int]]],
        wires: dict[int, int],
        turns: dict[int, tuple[int, int, int]],
    ) -> list[_Found]:
        angles: list[Parameter] = self.angles.tolist()
        rows_of: list[list[int]] = [[] for _ in angles]
        for row, number in zip(self.pair_rows.tolist(), self.numbers.tolist(), strict=True):
            rows_of[number].append(row)
        for place in np.flatnonzero(self.rows.codes[self.pair_rows] == gates.P_INPUT).tolist():
            index, factor, _ = self.rows.parameters[self.pair_rows[place]].tolist()
            angles[self.numbers[place]] += self.input_angles[int(index)] * factor
        found, taken = [], set[int]()
        for chain, numbers in chains:
            turning = {link.before for link in chain if link.before != link.after}
            if turning & taken:
                continue
            taken |= turning
            spans = (turns[a][1:] if a in turning else (0, 0) for a, _ in chain)
            turn_rows = [self.timeline.rows[start:end] for start, end in spans]
            pair_rows = [row for number in numbers.values() for row in rows_of[number]]
            found.append(
                _Found(
                    tuple(wires[link.before] for link in chain),
                    turn_rows,
                    {places: angles[number] for places, number in numbers.items()},
                    np.concatenate([pair_rows, *turn_rows]),
                    -float(self.angles[list(numbers.values())].sum()) / 2,
                )
            )
        return found


class _Writer:
    """Writes ladders in order, each to start where one on the same wires has ended."""

    def __init__(self, circuit: Circuit, settings: Settings) -> None:
        workshop = Workshop(settings, {}, input_angles=list(circuit.input_angles))
        self.builder = Builder(workshop, circuit.width, 0)
        self._latest: dict[frozenset[int], tuple[Wires, bool]] = {}
        self.plain_cnots = 0
        """What the ladders' phases would take one by one."""

    def written(self, rows: Rows, found: _Found) -> Rows:
        order, was_mirrored = self._latest.get(frozenset(found.wires), ((), False))
        if order and not any(map(len, found.turns)):
            found = _reordered(found, order[::-1])
        is_mirrored = order[::-1] == found.wires and not was_mirrored
        with self.builder.block() as fragment:
            ladder = self._ladder(rows, found)
            write_ladder(self.builder, ladder.inverse() if is_mirrored else ladder, is_mirrored)
        self._latest[frozenset(found.wires)] = found.wires, is_mirrored
        self.builder.fragment.hints += fragment.hints
        self.plain_cnots += sum(map(_cnots, found.couplings.values()))
        return fragment.rows

    def _ladder(self, rows: Rows, found: _Found) -> Ladder:
        before, turns, after, phase = list[float](), list[float](), list[float](), found.phase
        for chosen in found.turns:
            theta, phi, lam, own_phase = u_angles(_product(rows[chosen]))
            # ry is rx between phases of -pi/2 and pi/2.
            before.append(lam - math.pi / 2 if theta else 0.0)
            turns.append(theta)
            after.append(phi + (math.pi / 2 if theta else lam))
            phase += own_phase
        self.builder.global_phase(phase)
        couplings = as_rows(found.couplings, len(found.wires))
        return Ladder(found.wires, found.wires, before, turns, after, couplings)


def _cnots(angle: Parameter) -> int:
    quarters = 0.5 if isinstance(angle, Angle) else angle / (math.pi / 2)
    return round(quarters) % 2 if abs(quarters - round(quarters)) < 1e-9 else 2


def _reordered(found: _Found, wires: Wires) -> _Found:
    """With no turns, any order of the qubits will do."""
    places = [wires.index(wire) for wire in found.wires]
    couplings = {
        (min(places[i], places[j]), max(places[i], places[j])): angle
        for (i, j), angle in found.couplings.items()
    }
    return found._replace(wires=wires, couplings=couplings)


def _product(rows: Rows) -> gates.Matrix:
    matrices = (
        (kind := gates.GATES_BY_CODE[row[0]]).matrix(*row[4 : 4 + len(kind.parameter_names)])
        for row in rows
    )
    return reduce(lambda total, matrix: matrix @ total, matrices, np.eye(2, dtype=np.complex128))
