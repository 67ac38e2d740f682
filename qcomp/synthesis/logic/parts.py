"""Tasks built from smaller tasks of the same kind, with a part of the work held on scratch."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcomp.ir.expressions import Apply, Expr, apply, constant, postorder, qubits_read, read
from qcomp.synthesis.builder import Builder, last_resort
from qcomp.synthesis.logic.rewriting import integer, rebuilt
from qcomp.synthesis.task import ShortOfScratch, Unsuitable, Wires
from qcomp.synthesis.tasks import MarkWhere, MultiplyByPower, MultiX, XorValue

_CNOTS_A_QUBIT = 30
"""What halving costs at least, for each term of a list or each qubit that it reads."""


def under_one_flag(builder: Builder, task: Any) -> None:
    """Any task with several controls, under a scratch wire that holds their AND."""
    if len(task.controls) < 2:
        raise Unsuitable
    with (
        builder.scratch(1) as flag,
        builder.within(lambda: builder.build(MultiX(task.controls, flag[0], relative=True))),
    ):
        builder.build(replace(task, controls=flag))


@last_resort
def by_halves(builder: Builder, task: XorValue | MarkWhere) -> None:
    """A long AND or OR, where scratch is too short for the whole: half of it goes onto one wire."""
    value = _expression(task)
    if not isinstance(value, Apply) or value.operator not in ("all", "any"):
        raise Unsuitable
    fewest_cnots = _CNOTS_A_QUBIT * max(len(value.operands), len(qubits_read(value)))
    if len(value.operands) < 2 or builder.cannot_win(fewest_cnots):
        raise Unsuitable
    if value.operator == "any":
        negations = (apply("not", operand) for operand in value.operands)
        builder.build(_with_expression(task, constant(1)))
        builder.build(_with_expression(_not_from_zero(task), apply("all", *negations)))
        return
    middle = (len(value.operands) + 1) // 2
    first, second = _conjunction(value.operands[:middle]), _conjunction(value.operands[middle:])

    def second_under(flag: Wires) -> XorValue | MarkWhere:
        return _with_expression(replace(_not_from_zero(task), controls=flag), second)

    if builder.clean:
        with builder.scratch(1) as flag:
            raise_flag = XorValue(flag, first, task.controls, relative=True, from_zero=True)
            with builder.within(lambda: builder.build(raise_flag)):
                builder.build(second_under(flag))
    elif flag := builder.borrowable(task.canonical()[1], 1):
        with builder.within(lambda: builder.build(XorValue(flag, first, task.controls, True))):
            builder.build(_exact(second_under(flag)))
        builder.build(_exact(second_under(flag)))
    else:
        raise ShortOfScratch(1)


def power_in_place(builder: Builder, task: XorValue) -> None:
    """A modular power written to a register at 0 is a multiplication of the value 1."""
    power = _as_multiplication(task.value, task.target)
    if not task.from_zero or not power:
        raise Unsuitable
    builder.x(task.target[0])
    builder.build(replace(power, controls=task.controls))
    if task.controls:
        builder.x(task.target[0])
        builder.build(MultiX(task.controls, task.target[0], task.relative))
    builder.is_best = True


def power_in_scratch(builder: Builder, task: XorValue | MarkWhere) -> None:
    value = _expression(task)
    power = next((part for part in postorder(value) if _as_multiplication(part, None)), None)
    if power is None:
        raise Unsuitable
    with builder.scratch(max(power.range.high or 1, 1).bit_length()) as wires:
        multiplication = _as_multiplication(power, wires)
        assert multiplication

        def compute() -> None:
            builder.x(wires[0])
            builder.build(multiplication)

        with builder.within(compute):
            rest = rebuilt(value, lambda part: read(wires) if part is power else part)
            builder.build(_with_expression(task, rest))
    builder.is_best = True


def _as_multiplication(value: Expr, target: Wires | None) -> MultiplyByPower | None:
    if not isinstance(value, Apply) or value.operator != "powmod":
        return None
    base, modulus = integer(value.operands[0]), integer(value.operands[2])
    if base is None or modulus is None or modulus < 2 or math.gcd(base, modulus) > 1:
        return None
    width = (modulus - 1).bit_length()
    if target is not None and len(target) < width:
        return None
    wires = (target or ())[:width]
    return MultiplyByPower(wires, base % modulus, value.operands[1], modulus, start=1)


def _conjunction(terms: Sequence[Expr]) -> Expr:
    is_truth = len(terms) == 1 and terms[0].range[1:] == (0, 1)
    return terms[0] if is_truth else apply("all", *terms)


def _expression(task: XorValue | MarkWhere) -> Expr:
    return task.value if isinstance(task, XorValue) else task.condition


def _with_expression(task: XorValue | MarkWhere, value: Expr) -> XorValue | MarkWhere:
    if isinstance(task, XorValue):
        return replace(task, value=value)
    return replace(task, condition=value)


def _not_from_zero(task: XorValue | MarkWhere) -> XorValue | MarkWhere:
    return replace(task, from_zero=False) if isinstance(task, XorValue) else task


def _exact(task: XorValue | MarkWhere) -> XorValue | MarkWhere:
    """A stray phase may not depend on a borrowed wire."""
    return replace(task, relative=False) if isinstance(task, XorValue) else task
