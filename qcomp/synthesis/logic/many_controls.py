"""NOT and phase gates under many controls."""

import math

from qcomp.ir import gates
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Unsuitable
from qcomp.synthesis.tasks import MultiPhase, MultiRotation, MultiX


def small_x(builder: Builder, task: MultiX) -> None:
    if len(task.controls) > 2:
        raise Unsuitable
    toffoli = gates.RCCX if task.relative else gates.CCX
    builder.add((gates.X, gates.CX, toffoli)[len(task.controls)], *task.controls, task.target)
    builder.is_best = True


def x_by_ladder(builder: Builder, task: MultiX) -> None:
    first, *middle, last = task.controls
    with builder.scratch(len(middle)) as scratch:

        def ladder() -> None:
            for a, b, c in zip((first, *scratch), middle, scratch, strict=False):
                builder.toffoli(a, b, c, relative=True)

        with builder.within(ladder):
            builder.toffoli(scratch[-1], last, task.target, task.relative)
    builder.is_best = True


def x_by_halves(builder: Builder, task: MultiX) -> None:
    spare = builder.borrowable((*task.controls, task.target), 1)
    if not spare:
        raise Unsuitable
    half = (len(task.controls) + 1) // 2
    for _ in range(2):
        builder.build(MultiX(task.controls[:half], spare[0]))
        builder.build(MultiX((*task.controls[half:], *spare), task.target))
    builder.is_best = True


def x_by_phase(builder: Builder, task: MultiX) -> None:
    with builder.within(lambda: builder.h(task.target)):
        phase_by_rotations(builder, MultiPhase((*task.controls, task.target), math.pi))


def small_phase(builder: Builder, task: MultiPhase) -> None:
    if task.angle == math.pi and task.wires:
        with builder.within(lambda: builder.h(task.wires[-1])):
            builder.build(MultiX(task.wires[:-1], task.wires[-1]))
    elif len(task.wires) <= 2:
        builder.gate(("gphase", "p", "cp")[len(task.wires)], task.wires, task.angle)
    else:
        raise Unsuitable
    builder.is_best = True


def phase_by_rotations(builder: Builder, task: MultiPhase) -> None:
    *controls, target = task.wires
    half = len(controls) // 2
    for sign, part in zip((-1, 1, -1, 1), (controls[:half], controls[half:]) * 2, strict=True):
        builder.build(MultiX(tuple(part), target))
        builder.p(task.angle * sign / 4, target)
    builder.build(MultiPhase(tuple(controls), task.angle / 2))


def rotation_by_flips(builder: Builder, task: MultiRotation) -> None:
    if not task.controls:
        builder.gate("rz", (task.target,), task.angle)
        return
    builder.p(task.angle / 2, task.target)
    with builder.within(lambda: builder.build(MultiX(task.controls, task.target, relative=True))):
        builder.p(-task.angle / 2, task.target)
