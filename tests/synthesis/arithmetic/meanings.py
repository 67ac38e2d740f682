"""What arithmetic tasks must do, from Python's own integers."""

from itertools import pairwise

from qcomp.ir.expressions import read
from qcomp.settings import CLIFFORD_T, Settings
from qcomp.targets.target import Target
from tests.synthesis.harness import controlled, value_on, with_value

EXACT_GATES = Settings(basis=CLIFFORD_T)
ON_A_LINE = Settings(Target("line", tuple(range(30)), tuple(pairwise(range(30)))), tolerance=0)


def registers(*widths):
    """Tuples of consecutive wires."""
    starts = [sum(widths[:i]) for i in range(len(widths))]
    return [tuple(range(start, start + width)) for start, width in zip(starts, widths, strict=True)]


def reads(*words):
    return [read(word) for word in words]


def updating(target, function, *words, controls=(), below=None, start=None):
    """target becomes function(target, *words), where it is below a bound or has a known value."""

    def acting(index):
        old = value_on(index, target)
        if below is not None and old >= below:
            return None
        return with_value(index, target, function(old, *(value_on(index, w) for w in words)))

    meaning = controlled(controls, acting)
    return lambda index: meaning(index) if start in (None, value_on(index, target)) else None
