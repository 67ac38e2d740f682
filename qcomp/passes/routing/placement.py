"""Placements that need no swaps."""

import numpy as np

from qcomp.ir.circuit import NO_WIRE, Circuit
from qcomp.passes.routing.annealing import anneal
from qcomp.passes.routing.arrays import NONE, Ints, ints, unset
from qcomp.passes.routing.device import FAR, Device, Graph
from qcomp.passes.routing.embedding import Pattern, could_fit, embed, pair_totals
from qcomp.passes.routing.preparation import pulse_counts, wires_to_place
from qcomp.settings import Settings

_STEPS_BY_LEVEL = (2_000, 10_000, 40_000, 1_000_000)


def fitting_places(
    circuit: Circuit, meeting: int, device: Device, settings: Settings
) -> Ints | None:
    """Places that put every gate on a working pair. The wires that meet others come first."""
    wires = circuit.rows.wires
    if (wires[:, 2] != NO_WIRE).any():
        return None
    ties = Graph.of(ints(pair_totals(wires, meeting)))
    if not could_fit(ties, device.graph):
        return None
    ends, places = np.nonzero(ties.weights), unset(circuit.width)
    for hint in (*circuit.placement_hints, tuple((wire, wire) for wire in range(meeting))):
        places[:] = NONE
        places[[wire for wire, _ in hint]] = [place for _, place in hint]
        if (
            NONE not in places[:meeting]
            and device.graph.weights[places[ends[0]], places[ends[1]]].all()
        ):
            return with_idle_wires(places, device, places[:0])
    places[:] = NONE
    budget = _STEPS_BY_LEVEL[settings.level] + 4 * meeting
    places[:meeting] = embed(Pattern.bare(ties), device.uncalibrated(), budget, settings.seed)
    return None if NONE in places[:meeting] else with_idle_wires(places, device, places[:0])


def with_idle_wires(places: Ints, device: Device, busy: Ints) -> Ints:
    """Give the wires that have no place the free qubits, if possible ones that are not `busy`."""
    costs = np.append(device.readout_costs, 0)
    costs[busy] += FAR // 2
    costs[places] = FAR
    idle, places = np.flatnonzero(places == NONE), places.copy()
    places[idle] = np.argsort(costs[:-1], kind="stable")[: len(idle)]
    return places


def best_places(circuit: Circuit, device: Device, settings: Settings) -> tuple[Ints, Ints]:
    """The qubits of a routed circuit, and where it is least likely to fail with no more gates."""
    qubits, _ = wires_to_place(circuit)
    if not len(qubits):
        return qubits, qubits
    ties = Graph.of(ints(pair_totals(circuit.rows.wires, circuit.width))).within(qubits)
    readouts, pulses = pulse_counts(circuit.rows, circuit.width)
    pattern, budget = (
        Pattern(ties, readouts[qubits], pulses[qubits]),
        _STEPS_BY_LEVEL[settings.level],
    )
    options = [qubits]
    if 2 * device.graph.degrees.min() <= device.graph.size:
        found = embed(pattern, device, budget, settings.seed)
        options += [] if NONE in found else [found]
    start = min(options, key=lambda places: pattern.cost(device, places))
    lengths = np.where(device.graph.weights > 0, device.graph.weights, FAR)
    annealed = anneal(ties, lengths, pattern.site_costs(device), start, budget, 0.2, settings.seed)
    return qubits, min(start, annealed, key=lambda places: pattern.cost(device, places))
