"""Placement and routing: fit a circuit to a device's pairs."""

from qcomp.passes.routing.router import route

__all__ = ["route"]
