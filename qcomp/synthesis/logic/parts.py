"""Tasks built from smaller tasks of the same kind, with a part of the work held on scratch."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcomp.ir.expressions import Apply, Expr, apply, constant, qubits_read, read
from qcomp.synthesis.builder import Builder, last_resort
from qcomp.synthesis.task import ShortOfScratch, Unsuitable, Wires
from qcomp.synthesis.tasks import AddValue, MultiX, Oracle, XorValue

_CNOTS_A_TERM = 30
"""What a list in parts costs at least, for each of its terms or each qubit that it reads."""

_FEWEST_COUNTED = 6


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
def by_counting(builder: Builder, task: Oracle) -> None:
    """A long AND or OR in logarithmic scratch: the terms that would settle it are counted."""
    is_and, terms = _list(builder, task)
    if len(terms) < _FEWEST_COUNTED:
        raise Unsuitable
    total = apply("add", *(apply("not" if is_and else "all", term) for term in terms))
    with builder.scratch(len(terms).bit_length()) as counter:
        count = AddValue(counter, total, relative=True, from_zero=True)
        with builder.within(lambda: builder.build(count)):
            builder.build(task.with_expression(apply("eq" if is_and else "ne", read(counter), 0)))


@last_resort
def by_halves(builder: Builder, task: Oracle) -> None:
    """A long AND or OR in any scratch: half of it goes onto one wire, which may be a dirty one."""
    is_and, terms = _list(builder, task)
    if not is_and:
        builder.build(task.with_expression(constant(1)))
        negations = (apply("not", term) for term in terms)
        builder.build(_onto_any_value(task).with_expression(apply("all", *negations)))
        return
    middle = (len(terms) + 1) // 2
    first, second = _conjunction(terms[:middle]), _conjunction(terms[middle:])

    def second_under(flag: Wires) -> Oracle:
        return replace(_onto_any_value(task), controls=flag).with_expression(second)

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


def _list(builder: Builder, task: Oracle) -> tuple[bool, Sequence[Expr]]:
    """Whether the expression is an AND rather than an OR, and its terms."""
    value = task.expression
    if not isinstance(value, Apply) or value.operator not in ("all", "any"):
        raise Unsuitable
    size = max(len(value.operands), len(qubits_read(value)))
    if len(value.operands) < 2 or builder.cannot_win(_CNOTS_A_TERM * size):
        raise Unsuitable
    return value.operator == "all", value.operands


def _conjunction(terms: Sequence[Expr]) -> Expr:
    is_truth = len(terms) == 1 and terms[0].range[1:] == (0, 1)
    return terms[0] if is_truth else apply("all", *terms)


def _onto_any_value(task: Oracle) -> Oracle:
    return replace(task, from_zero=False) if isinstance(task, XorValue) else task


def _exact(task: Oracle) -> Oracle:
    """A stray phase may not depend on a borrowed wire."""
    return replace(task, relative=False) if isinstance(task, XorValue) else task
