"""Which passes run, in what order, at each level."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from qcomp import progress
from qcomp.ir import gates
from qcomp.ir.circuit import NO_WIRE, Circuit
from qcomp.passes.native import rules
from qcomp.passes.native.entanglers import entanglers_of
from qcomp.passes.native.pulses import Manner, spelt
from qcomp.passes.native.rewriting import Rewriting, lowering
from qcomp.passes.native.styles import style_of
from qcomp.passes.optimisation.blocks import Pricing, resynthesise_blocks
from qcomp.passes.optimisation.cancellation import cancel
from qcomp.passes.optimisation.cliffords import MOST_WIRES
from qcomp.passes.optimisation.dead_gates import drop_dead_gates
from qcomp.passes.optimisation.folding import fold_phases
from qcomp.passes.optimisation.regions import (
    CLIFFORD_CODES,
    ROTATION_CODES,
    Freedom,
    Plan,
    resynthesise_regions,
)
from qcomp.passes.optimisation.relabelling import absorb_swaps
from qcomp.passes.optimisation.toffoli_pairs import split_mirrored, split_sharing
from qcomp.passes.optimisation.windows import Shape
from qcomp.passes.optimisation.zero_start import use_zero_start
from qcomp.passes.pieces import in_pieces, is_large
from qcomp.passes.recovery.alternatives import recovered
from qcomp.settings import Settings
from qcomp.synthesis.two_qubit import CNOT_FAMILY, ISWAP_FAMILY

Observer: TypeAlias = Callable[[str, Circuit], None]

_ON_PAIRS = ("cx", "cz", "rzz", "swap")
_ON_TRIPLES = ("ccx", "ccz", "rccx", "cswap")
TRIPLES = {
    2: Plan(Shape(ROTATION_CODES, 3, 14), 12, 2),
    3: Plan(Shape(ROTATION_CODES, 3, 24), 96, 3),
}
NETWORKS = {
    2: [
        Plan(Shape(CLIFFORD_CODES, MOST_WIRES, 400), 2),
        Plan(Shape(ROTATION_CODES, MOST_WIRES, 400), 2),
    ],
    3: [
        Plan(Shape(CLIFFORD_CODES, MOST_WIRES, 400), 32),
        Plan(Shape(ROTATION_CODES, MOST_WIRES, 400), 32),
    ],
}


class Optimiser:
    def __init__(self, settings: Settings, observe: Observer) -> None:
        self._settings, self._observe = settings, observe
        self._entanglers = entanglers_of(settings.basis)
        self._compiled = False

    def before_routing(self, circuit: Circuit) -> list[Circuit]:
        """Equivalent circuits. Which is best may show only once they are routed."""
        settings = self._settings
        if settings.level == 0:
            return [circuit]
        self._compiled = is_large(circuit, settings)
        forms = [circuit, *(recovered(circuit, settings) if settings.level > 1 else ())]
        forms = [self._simplified(form) for form in forms]
        if settings.clifford_t:
            return forms[:1]
        if not settings.needs_routing:
            return [self._tightened(self._flattened(form), True) for form in forms]
        return [self._blocks(form, False) for form in forms]

    def after_routing(self, circuit: Circuit) -> Circuit:
        settings = self._settings
        if settings.level == 0 or not settings.needs_routing:
            return circuit
        if settings.clifford_t:
            return self._run("cancel", cancel, circuit)
        return self._tightened(self._flattened(circuit), False)

    def _simplified(self, circuit: Circuit) -> Circuit:
        """The passes that only remove two-qubit gates, and so never make routing harder."""
        circuit = self._run("absorb swaps", absorb_swaps, _lowering(_ON_TRIPLES)(circuit))
        circuit = self._run("cancel", cancel, circuit)
        if not self._settings.clifford_t:
            circuit = self._run("fuse", _fuse, circuit)
        circuit = self._run("mirrored Toffolis", split_mirrored, circuit)
        circuit = self._run("fold phases", fold_phases, circuit)
        if self._settings.level > 1 and (circuit.rows.codes == gates.MEASURE).any():
            circuit = self._run("zero start", use_zero_start, circuit)
            circuit = self._run("dead gates", drop_dead_gates, circuit)
        split = self._run("sharing Toffolis", split_sharing, circuit)
        if split is not circuit:
            circuit = self._run("fold phases", fold_phases, self._run("cancel", cancel, split))
        return self._run("cancel", cancel, circuit)

    def _flattened(self, circuit: Circuit) -> Circuit:
        flat = _lowering(())(circuit)
        if flat is circuit:
            return circuit
        flat = self._run("fold phases", fold_phases, self._run("cancel", cancel, flat))
        return self._run("cancel", cancel, flat)

    def _tightened(self, circuit: Circuit, free: bool) -> Circuit:
        level = self._settings.level
        circuit = self._blocks(circuit, free)
        for _ in range({1: 0, 2: 2, 3: 6}[level]):
            price = self._entanglers.price(circuit)
            if not self._compiled and price > 60:
                break
            circuit = self._regions("triples", circuit, TRIPLES[level], free)
            for plan in NETWORKS[level] if free else ():
                circuit = self._regions("networks", circuit, plan, free)
            if self._entanglers.price(circuit) == price:
                break
            circuit = self._blocks(self._run("fuse", _fuse, circuit), free)
        return circuit

    def _prices(self, free: bool):
        prices = self._entanglers.prices.copy()
        if free:
            prices[gates.SWAP] = 0
        return prices

    def _regions(self, name: str, circuit: Circuit, plan: Plan, free: bool) -> Circuit:
        freedom = Freedom(self._prices(free), free)
        circuit = self._run(
            name,
            lambda c, compiled: in_pieces(
                c, lambda piece: resynthesise_regions(piece, plan, freedom, compiled)
            ),
            circuit,
        )
        return absorb_swaps(circuit, self._compiled) if free else circuit

    def _blocks(self, circuit: Circuit, free: bool) -> Circuit:
        pricing = Pricing(self._entanglers.family, self._prices(free), self._settings.tolerance)
        for _ in range(4):
            before = circuit
            circuit = self._run(
                "blocks",
                lambda c, compiled: in_pieces(
                    c, lambda piece: resynthesise_blocks(piece, pricing, compiled)
                ),
                circuit,
            )
            circuit = absorb_swaps(circuit, self._compiled) if free else circuit
            if self._entanglers.price(circuit) == self._entanglers.price(before):
                break
        return circuit

    def _run(
        self, name: str, step: Callable[[Circuit, bool], Circuit], circuit: Circuit
    ) -> Circuit:
        progress.report(name)
        circuit = step(circuit, self._compiled)
        self._observe(name, circuit)
        return circuit


@cache
def _lowering(kept: tuple[str, ...]) -> Rewriting:
    return lowering((*_ON_PAIRS, *kept), rules.INTO_RZZ)


def _fuse(circuit: Circuit, compiled: bool) -> Circuit:
    return spelt(circuit, style_of(None), Manner(merges=True, drops_turns=False), compiled)
