"""From a Program's nodes to tasks, and so to a flat Circuit."""

from qcomp.synthesis.lowering.entry import Lowered, build_fragment, synthesise

__all__ = ["Lowered", "build_fragment", "synthesise"]
