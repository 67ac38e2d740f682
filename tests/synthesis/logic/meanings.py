"""Checks of oracles against Python functions of the basis index."""

import math

from qcomp.settings import CLIFFORD_T, Settings
from qcomp.targets.target import Target
from tests.synthesis.harness import check, controlled, phased, place, value_on

LINE = Target("line", tuple(range(200)), tuple((i, i + 1) for i in range(199)))
SETTINGS = {
    "plain": Settings(tolerance=0),
    "all pairs": Settings(Target("full", tuple(range(200))), tolerance=0),
    "line": Settings(LINE, tolerance=0),
    "clifford+t": Settings(basis=CLIFFORD_T, tolerance=0),
}


def check_xor(task, function, *how, **options):
    act = controlled(task.controls, lambda index: index ^ place(function(index), task.target))

    def meaning(index):
        return None if task.from_zero and value_on(index, task.target) else act(index)

    return check(task, meaning, *how, **options)


def check_mark(task, function, *how, **options):
    meaning = controlled(task.controls, phased(lambda index: math.pi * bool(function(index))))
    return check(task, meaning, *how, **options)
