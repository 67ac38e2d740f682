"""NOT and phase gates under many controls."""

import math

from qcomp.ir import gates
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.logic.gadgets import framed
from qcomp.synthesis.logic.gathering import gathered
from qcomp.synthesis.logic.rotations import longest_walk, walk
from qcomp.synthesis.task import Unsuitable
from qcomp.synthesis.tasks import MultiPhase, MultiRotation, MultiX

_WIDEST_PEELING = 7


def small_x(builder: Builder, task: MultiX) -> None:
    if len(task.controls) > 2:
        raise Unsuitable
    if len(task.controls) == 2:
        builder.toffoli(task.controls[0], task.controls[1], task.target, task.relative)
    else:
        builder.flip(task.controls, task.target)
    builder.is_best = True


def relative_x(builder: Builder, task: MultiX) -> None:
    """6k - 14 CNOTs with no scratch: a frame on one control, around an X rotation by the others.

    Where that control is 0, any such rotation is only a phase. So the control can serve as scratch.
    """
    if not task.relative:
        raise Unsuitable
    outer, target = task.controls[-1:], task.target
    with framed(builder, outer, target), builder.within(lambda: builder.h(target)):
        keep = longest_walk(builder, math.pi)
        with gathered(builder, task.controls[:-1], keep, outer) as controls:
            walk(builder, controls, target, math.pi)
    builder.is_best = True


def x_as_a_sign(builder: Builder, task: MultiX) -> None:
    builder.h(task.target)
    builder.build(MultiPhase((*task.controls, task.target), math.pi))
    builder.h(task.target)


def small_phase(builder: Builder, task: MultiPhase) -> None:
    if task.angle in (math.pi, -math.pi) and 1 <= len(task.wires) <= 3:
        builder.add((gates.Z, gates.CZ, gates.CCZ)[len(task.wires) - 1], *task.wires)
        builder.is_best = True
    elif len(task.wires) <= 2:
        builder.gate(("gphase", "p", "cp")[len(task.wires)], task.wires, task.angle)
        builder.is_best = len(task.wires) < 2 or not builder.settings.clifford_t
    elif task.angle:
        raise Unsuitable
    else:
        builder.is_best = True


def phase_by_gathering(builder: Builder, task: MultiPhase) -> None:
    """6n - 12 CNOTs on n wires, with one clean wire."""
    if len(task.wires) <= 3:
        raise Unsuitable
    with gathered(builder, task.wires, 3) as wires:
        builder.build(MultiPhase(wires, task.angle))
    builder.is_best = not builder.settings.clifford_t


def phase_on_a_flag(builder: Builder, task: MultiPhase) -> None:
    """One rotation in all, which is what counts in Clifford+T."""
    if not builder.settings.clifford_t:
        raise Unsuitable
    with (
        builder.scratch(1) as (flag,),
        builder.within(lambda: builder.build(MultiX(task.wires, flag, relative=True))),
    ):
        builder.p(task.angle, flag)


def sign_by_borrowing(builder: Builder, task: MultiPhase) -> None:
    """A whole turn of any other wire is a factor of -1."""
    spare = builder.borrowable(task.wires, 1)
    if task.angle not in (math.pi, -math.pi) or not spare:
        raise Unsuitable
    builder.build(MultiRotation(task.wires, spare[0], math.tau))
    builder.is_best = True


def phase_by_peeling(builder: Builder, task: MultiPhase) -> None:
    """A rotation of the last wire leaves half the phase for the others."""
    if not 3 <= len(task.wires) <= _WIDEST_PEELING:
        raise Unsuitable
    builder.build(MultiRotation(task.wires[:-1], task.wires[-1], task.angle))
    builder.build(MultiPhase(task.wires[:-1], task.angle / 2))
