"""Other circuits for the same unitary, built from the structure that a flat circuit shows."""

from qcomp.ir.circuit import Circuit
from qcomp.passes.recovery.ladders import with_ladders
from qcomp.settings import Settings


def recovered(circuit: Circuit, settings: Settings) -> list[Circuit]:
    """The likeliest first. Each is fitted to the target, so compare them after routing."""
    ladders = with_ladders(circuit, settings)
    return [] if ladders is None else [ladders]
