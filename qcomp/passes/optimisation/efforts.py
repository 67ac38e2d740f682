"""How hard each level searches."""

from typing import NamedTuple

from qcomp.passes.optimisation.cliffords import MOST_WIRES
from qcomp.passes.optimisation.pauli_form import MOST_STEPS
from qcomp.passes.optimisation.regions import Plan
from qcomp.passes.optimisation.windows import BLOCK_CODES, Shape, code_bits

_ROTATIONS = BLOCK_CODES | code_bits("p_input")
_CLIFFORDS = code_bits("x", "y", "z", "h", "s", "sdg", "sx", "sxdg", "cx", "cz", "swap")


class Effort(NamedTuple):
    plans: tuple[Plan, ...] = ()
    free_plans: tuple[Plan, ...] = ()
    """Further plans, for where any wires may be coupled."""
    rounds: int = 0
    patience: int = 1
    """The rounds in a row that may gain nothing."""
    slack: float = 1.0
    """How many times the price of the best form another may have, and still be searched."""
    most_rearranged: int = -1
    """Up to this price, a circuit is also routed in the form that suits all pairs."""


def _triples(gates: int, breadth: int, variants: int, wanders: bool = False) -> Plan:
    return Plan(Shape(_ROTATIONS, 3, gates), breadth, variants, wanders=wanders)


def _networks(trials: int, wires: int = MOST_WIRES, density: float = 0.0) -> Plan:
    return Plan(Shape(_ROTATIONS, wires, MOST_STEPS), trials, 1, density)


def _cliffords(trials: int) -> Plan:
    return Plan(Shape(_CLIFFORDS, MOST_WIRES, MOST_STEPS), trials)


EFFORTS = {
    2: Effort((_triples(14, 12, 2),), (_cliffords(2), _networks(2)), 2, 1, 1.2, 100),
    3: Effort((_triples(24, 96, 3),), (_cliffords(32), _networks(32)), 8, 2, 2.0, 2000),
}


def effort_for(level: int, price: int, compiled: bool) -> Effort:
    if level < 2 or (not compiled and price > 60):
        return Effort()
    return EFFORTS[level]
