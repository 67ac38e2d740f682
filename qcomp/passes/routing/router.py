"""The stages of routing, in order."""

import math
from dataclasses import replace

import numpy as np

from qcomp.diagnostics import QcompError
from qcomp.ir.circuit import ALWAYS, Circuit, Rows
from qcomp.passes.native.entanglers import entanglers_of
from qcomp.passes.routing.arrangements import SHAPES, TRIANGLE
from qcomp.passes.routing.arrays import NONE, Ints, ints
from qcomp.passes.routing.blocks import Rules, find_blocks
from qcomp.passes.routing.device import Device, Graph, is_calibrated
from qcomp.passes.routing.embedding import pair_totals
from qcomp.passes.routing.layouts import Starts, hinted_start
from qcomp.passes.routing.parts import choose_region
from qcomp.passes.routing.placement import best_places, fitting_places, with_idle_wires
from qcomp.passes.routing.preparation import (
    final_measurements,
    narrowed,
    pulse_counts,
    wires_to_place,
    zero_wires,
)
from qcomp.passes.routing.search import STYLES, Start, best_outcome
from qcomp.passes.routing.sweeps import Router, Zeros
from qcomp.passes.routing.writing import write_plan
from qcomp.settings import Settings

_SEARCHES_BY_LEVEL = (0, 0, 12, 200)


def route(circuit: Circuit, settings: Settings) -> Circuit:
    """The circuit on the target's qubits, with every gate on one of them or on a working pair."""
    target = settings.target
    assert target
    circuit = narrowed(circuit, None if target.all_pairs else circuit.rows.conditions != ALWAYS)
    wires, meeting = wires_to_place(circuit)
    if len(wires) > target.size:
        raise QcompError(
            f"the program needs {len(wires)} qubits, but {target.name} has {target.size}"
        )
    if target.all_pairs and not is_calibrated(target):
        return _renamed(circuit, np.sort(wires), ints(np.arange(len(wires))), target.size)
    circuit = _renamed(circuit, wires, ints(np.arange(len(wires))), len(wires))
    device = Device.of(target)
    places = fitting_places(circuit, meeting, device, settings)
    if places is not None:
        circuit = _renamed(circuit, ints(np.arange(len(wires))), places, target.size)
    else:
        circuit = _with_swaps(circuit, meeting, device, settings)
    if device.calibrated:
        circuit = _renamed(circuit, *best_places(circuit, device, settings), target.size)
    return replace(circuit, placement_hints=())


def _renamed(circuit: Circuit, wires: Ints, names: Ints, width: int) -> Circuit:
    lookup = np.full(circuit.width, NONE, dtype=np.int32)
    lookup[wires] = names
    new = lookup.tolist()
    return replace(
        circuit,
        rows=circuit.rows.renamed(lookup),
        width=width,
        initial_layout=tuple(new[wire] for wire in circuit.initial_layout),
        final_layout=tuple(new[wire] for wire in circuit.final_layout),
        placement_hints=tuple(
            tuple((new[wire], place) for wire, place in hint if new[wire] != NONE)
            for hint in circuit.placement_hints
        ),
    )


def _with_swaps(circuit: Circuit, meeting: int, whole: Device, settings: Settings) -> Circuit:
    final = final_measurements(circuit)
    rows = circuit.rows[~final] if final.any() else circuit.rows
    ties = Graph.of(ints(pair_totals(rows.wires, meeting)))
    hints = [[(w, place) for w, place in hint if w < meeting] for hint in circuit.placement_hints]
    region, packed = choose_region(whole, ties, [place for hint in hints for _, place in hint])
    device = whole.within(region) if len(region) < whole.graph.size else whole
    rules = Rules(
        entanglers_of(settings.basis).family,
        tuple(range(SHAPES if device.graph.has_triangle() else TRIANGLE)),
        settings.level > 0,
        _SEARCHES_BY_LEVEL[settings.level],
    )
    blocks = find_blocks(rows, circuit.width, rules)
    at_start, at_end = zero_wires(circuit, settings)
    spare = whole.graph.size - meeting > np.count_nonzero(~at_start[meeting:])
    zeros = Zeros(at_start, at_end, bool(spare or at_start[:meeting].any()))
    router = Router(blocks, meeting, device.graph, zeros, rules)
    if packed is None:
        readouts = pulse_counts(circuit.rows, circuit.width)[0][:meeting]
        given = [hinted_start(router, hint, region) for hint in hints]
        outcome = best_outcome(
            router, given, Starts(router, device, readouts, settings.seed), settings.level
        )
    else:
        outcome = best_outcome(router, [Start(packed, False, STYLES[0])], None, settings.level)
    moves, places = router.plan(outcome)
    moves["places"] = np.append(region, NONE)[moves["places"]]
    places = np.append(region, NONE)[places]
    places = with_idle_wires(ints(places), whole, moves["places"].ravel())
    written = write_plan(blocks, moves, whole.graph, places, zeros, rules)
    routed = Rows.joined([written.rows, circuit.rows[final].renamed(written.ends)])
    return replace(
        circuit.with_rows(routed, math.remainder(written.phase, math.tau)),
        width=whole.graph.size,
        initial_layout=tuple(places[list(circuit.initial_layout)].tolist()),
        final_layout=tuple(written.ends[list(circuit.final_layout)].tolist()),
        placement_hints=(),
    )
