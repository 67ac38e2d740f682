"""OpenQASM 2 and 3 to Program."""

from qcomp.frontend.openqasm.reader import parse_openqasm

__all__ = ["parse_openqasm"]
