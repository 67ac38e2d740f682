"""Tasks built from smaller tasks of the same kind, with a part of the work held on scratch."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcomp.ir.expressions import Apply, Expr, apply, constant, qubits_read
from qcomp.synthesis.builder import Builder, last_resort
from qcomp.synthesis.task import ShortOfScratch, Unsuitable, Wires
from qcomp.synthesis.tasks import MultiX, Oracle, XorValue

_CNOTS_A_TERM = 30
"""What a list in parts costs at least, for each of its terms or each qubit that it reads."""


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
def by_halves(builder: Builder, task: Oracle) -> None:
    """A long AND or OR in any scratch: half of it goes onto one wire, which may be a dirty one."""
    is_and, terms = as_list(builder, task)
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
            builder.build(exact(second_under(flag)))
        builder.build(exact(second_under(flag)))
    else:
        raise ShortOfScratch(1)


def as_list(builder: Builder, task: Oracle) -> tuple[bool, Sequence[Expr]]:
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


def exact(task: Oracle) -> Oracle:
    """For work that reads a wire on whose value no stray phase may depend."""
    return replace(task, relative=False) if isinstance(task, XorValue) else task
