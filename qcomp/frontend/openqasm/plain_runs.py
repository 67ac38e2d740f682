"""The fast path: a run of plain statements, read column by column.

Each distinct name, argument list and operand list is worked out once. Whatever this module cannot
read, faults included, goes to the grammar one statement at a time, so it needs no messages.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcomp.diagnostics import QcompError, Span
from qcomp.frontend.openqasm import calls, declarations
from qcomp.frontend.openqasm.context import Context
from qcomp.frontend.openqasm.evaluation import find
from qcomp.frontend.openqasm.faults import AlreadyReported
from qcomp.frontend.openqasm.library import find_gate
from qcomp.frontend.openqasm.storage import Binding, Bits, Qubits
from qcomp.frontend.openqasm.syntax import Syntax, parse
from qcomp.ir import nodes
from qcomp.ir.circuit import ALWAYS, NO_WIRE, Rows
from qcomp.ir.gates import GateKind

Statement: TypeAlias = tuple[str, str, str, str]
"""The space and comments before it, its first word, what is in its parentheses, and the rest."""

_STATEMENT = re.compile(r"(\s*(?://[^\n]*\n\s*)*)(\w+)((?:[ \t]*\([^)]*\))?)([^;]*);")
_OPERAND = re.compile(r"\s*(?:(\w+)(?:\[([0-9]+)\])?|\$([0-9]+))\s*")
_FACTOR = r"-?(?:pi|π|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_PRODUCT = re.compile(rf" *({_FACTOR})((?: *[*/] *{_FACTOR})*) *")
_LATER_FACTOR = re.compile(rf"([*/]) *({_FACTOR})")
_EXACT_INTEGERS = 2**53
_UNREADABLE = -1


class _Memo(dict[str, Any]):
    def __init__(self, compute: Callable[[str], Any]) -> None:
        self._compute = compute

    def __missing__(self, key: str) -> Any:
        self[key] = value = self._compute(key)
        return value


def read_plain_run(context: Context, run: Syntax) -> None:
    _RunReader(context, run).read()


class _RunReader:
    def __init__(self, context: Context, run: Syntax) -> None:
        self._context, self._span = context, run.span
        self._statements: list[Statement] = _STATEMENT.findall(run.text)
        self._operands = _Memo(self._operand)
        self._wires = _Memo(self._wire)
        self._knows_pi = not any(
            "pi" in s.places or "pi" in s.names or "π" in s.names for s in context.scope.chain()
        )

    def read(self) -> None:
        context = self._context
        context.budget.step(len(self._statements) // 4)
        rows, is_row = self._rows()
        done, position = 0, self._span.start
        for index in np.flatnonzero(~is_row).tolist():
            self._add_rows(rows, done, index)
            position += sum(len("".join(parts)) + 1 for parts in self._statements[done:index])
            space, name, arguments, rest = self._statements[index]
            start = position + len(space)
            done, position = index + 1, start + len(name + arguments + rest) + 1
            self._read_one(name, arguments, rest, Span(self._span.source, start, position))
        self._add_rows(rows, done, len(rows))

    def _add_rows(self, rows: Rows, start: int, end: int) -> None:
        if end > start:
            self._context.budget.add_gates(end - start)
            self._context.out.add(nodes.GateRun(rows[start:end], span=self._span))

    def _rows(self) -> tuple[Rows, NDArray[np.bool_]]:
        """A row for each statement, and whether it is right: a table gate on distinct qubits."""
        _, names, arguments, operands = zip(*self._statements, strict=True)
        gates = _column(names, self._gate_entry, np.int32)
        parameters = _column(arguments, self._argument_entry, np.float64)
        wires = _column(operands, self._operand_entry, np.int32)
        is_row = (gates[:, 1] == parameters[:, 0]) & (gates[:, 2] == wires[:, 0])
        conditions = np.full(len(gates), ALWAYS, dtype=np.int32)
        rows = Rows(gates[:, 0].astype(np.uint8), wires[:, 1:], parameters[:, 1:], conditions)
        return rows, is_row & (gates[:, 0] != _UNREADABLE)

    def _gate_entry(self, name: str) -> tuple[int, ...]:
        gate = find_gate(self._context, name)
        if isinstance(gate, GateKind):
            return gate.code, len(gate.parameter_names), gate.qubit_count
        return _UNREADABLE, 0, 0

    def _argument_entry(self, text: str) -> tuple[float, ...]:
        numbers = self._numbers(text)
        if numbers is None:
            return _UNREADABLE, 0, 0, 0
        return (len(numbers), *numbers, 0, 0, 0)[:4]

    def _operand_entry(self, text: str) -> tuple[int, ...]:
        wires = list(map(self._wires.__getitem__, text.split(",")))
        if NO_WIRE in wires or len(set(wires)) < len(wires):
            return _UNREADABLE, 0, 0, 0
        return (len(wires), *wires, NO_WIRE, NO_WIRE)[:4]

    def _numbers(self, text: str) -> list[float] | None:
        if not text:
            return []
        try:
            numbers = list(map(self._number, text.lstrip()[1:-1].split(",")))
        except (ValueError, ZeroDivisionError):
            return None
        return numbers if math.isfinite(sum(numbers)) else None

    def _number(self, text: str) -> float:
        """A product of literals, worked out in the same order as the grammar's."""
        if "*" not in text and "/" not in text and "i" not in text and "π" not in text:
            return float(text)
        product = _PRODUCT.fullmatch(text)
        if not (product and self._knows_pi):
            raise ValueError(text)
        value, is_integer = _factor(product[1])
        for symbol, factor_text in _LATER_FACTOR.findall(product[2]):
            factor, is_also_integer = _factor(factor_text)
            is_integer &= is_also_integer
            may_round = symbol == "/" and self._context.version > 2
            if is_integer and (may_round or abs(value * factor) > _EXACT_INTEGERS):
                raise ValueError(text)
            value = value * factor if symbol == "*" else value / factor
        return value

    def _wire(self, text: str) -> int:
        operand = self._operands[text]
        is_one = isinstance(operand, Qubits) and len(operand.indices) == 1
        return operand.indices[0] if is_one else NO_WIRE

    def _operand(self, text: str) -> Binding | None:
        if not (match := _OPERAND.fullmatch(text)):
            return None
        name, index, label = match.groups()
        if label:
            return None if self._context.frame.gate else self._context.physical_qubit(int(label))
        try:
            whole = find(self._context, name)
        except (QcompError, AlreadyReported):
            return None
        if index is None:
            return whole
        if isinstance(whole, Qubits) and int(index) < len(whole.indices):
            return Qubits((whole.indices[int(index)],), is_register=False)
        if isinstance(whole, Bits) and int(index) < len(whole.cells):
            return Bits((whole.cells[int(index)],), whole.is_constant)
        return None

    def _read_one(self, name: str, arguments: str, rest: str, span: Span) -> None:
        context = self._context
        action = self._measurement(name, rest) if "measure" in name + rest else None
        if action := action or self._call(name, arguments, rest):
            context.attempt(lambda: action(span), span)
        else:
            context.attempt(lambda: self._by_grammar(span), span)

    def _by_grammar(self, span: Span) -> None:
        for statement in parse(span.source, self._context.version, span.start, span.end):
            self._context.run(statement)

    def _measurement(self, name: str, rest: str) -> Callable[[Span], None] | None:
        if name == "measure":
            qubit_text, _, bit_text = rest.partition("->")
        else:
            bit_text, _, qubit_text = re.sub(r"= *measure ", "=", name + rest).partition("=")
        measured, bits = self._operands[qubit_text], self._operands[bit_text]
        if isinstance(measured, Qubits) and isinstance(bits, Bits) and not bits.is_constant:
            return partial(declarations.measure_into, self._context, measured, bits)
        return None

    def _call(self, name: str, arguments: str, rest: str) -> Callable[[Span], None] | None:
        operands = list(map(self._operands.__getitem__, rest.split(",")))
        numbers = self._numbers(arguments)
        if numbers is None or not all(isinstance(operand, Qubits) for operand in operands):
            return None
        if name in ("reset", "barrier") and not arguments:
            add = declarations.add_reset if name == "reset" else declarations.add_barrier
            return partial(add, self._context, operands)
        gate = find_gate(self._context, name)
        if gate and (len(gate.parameter_names), gate.qubit_count) == (len(numbers), len(operands)):
            return partial(calls.apply, self._context, gate, tuple(numbers), operands)
        return None


def _factor(text: str) -> tuple[float, bool]:
    """Its value, and whether it is an integer."""
    if text[-1] in "iπ":
        return -math.pi if text[0] == "-" else math.pi, False
    return float(text), text.lstrip("-").isdigit()


def _column(
    texts: Sequence[str], entry: Callable[[str], tuple[float, ...]], dtype: type
) -> NDArray[Any]:
    """A row of numbers for each text."""
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    table: NDArray[Any] = np.array(list(map(entry, places)), dtype=dtype)
    return table[np.fromiter(map(places.__getitem__, texts), np.intp, len(texts))]
