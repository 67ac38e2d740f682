"""The values of expressions: constants are folded, and functions of registers become IR."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from qcomp.diagnostics import QcompError, Span
from qcomp.frontend.qprog import indexing, syntax
from qcomp.frontend.qprog.arithmetic import Arithmetic, Truth, check_length, negation
from qcomp.frontend.qprog.conditions import is_truth, joined, negated
from qcomp.frontend.qprog.constants import SYMBOLS
from qcomp.frontend.qprog.errors import counted, locate
from qcomp.frontend.qprog.functions import call_builtin
from qcomp.frontend.qprog.guards import Guards
from qcomp.frontend.qprog.intervals import interval_of
from qcomp.frontend.qprog.scope import Scope
from qcomp.frontend.qprog.trail import Trail
from qcomp.frontend.qprog.unknown import unknown_value
from qcomp.frontend.qprog.values import (
    Builtin,
    Function,
    Value,
    as_integer,
    as_number,
    described,
    is_integer,
)
from qcomp.frontend.qprog.wiring import Wiring
from qcomp.ir.expressions import Expr

Result = TypeVar("Result")
Visitor = Callable[[Scope, list[Expr]], bool]
"""Takes one round of a comprehension and its filters on registers; says whether to go on."""

_OPERATORS = {symbol: name for name, symbol in SYMBOLS.items()}
_UNARY = {"-": "neg", "~": "invert"}


class Evaluator:
    def __init__(self) -> None:
        self.trail, self.wiring = Trail(), Wiring()
        self.guards = Guards(self.trail, self.wiring)
        self.arithmetic = Arithmetic(self.trail, self.guards)

    def value(self, node: syntax.Expression, scope: Scope) -> Value:
        self.trail.steps += 1
        try:
            return _RULES[type(node)](self, node, scope)
        except QcompError as error:
            locate(error, node.span)
            raise

    def converted(
        self, node: syntax.Expression, scope: Scope, convert: Callable[[Value], Result]
    ) -> Result:
        value = self.value(node, scope)
        try:
            return convert(value)
        except QcompError as error:
            locate(error, node.span)
            raise

    def integer(self, node: syntax.Expression, scope: Scope, role: str) -> int:
        return self.converted(node, scope, lambda value: as_integer(value, role))

    def condition(self, node: syntax.Expression, scope: Scope) -> Truth:
        """Where only truth matters, `and` and `or` need not carry their operands' values."""
        if not isinstance(node, syntax.Logical):
            return self.converted(node, scope, self.arithmetic.truth)
        truths: list[Truth] = []
        depth = len(self.guards.conditions)
        for operand in node.operands:
            if not self._goes_on(node.is_and, self.condition(operand, scope), truths):
                break
        del self.guards.conditions[depth:]
        return self.arithmetic.combined(node.is_and, truths)

    def modulo(self, node: syntax.Expression, scope: Scope, modulus: Value) -> Value:
        """A value that matters only modulo `modulus`, so that `a**x` can be `pow(a, x, N)`."""
        if not _is_power(node):
            return self.value(node, scope)
        assert isinstance(node, syntax.Chain)
        base, exponent = self.value(node.first, scope), self.value(node.links[0][1], scope)
        if isinstance(base, int) and isinstance(modulus, int) and modulus and _is_natural(exponent):
            return self.arithmetic.operate("powmod", [base, exponent, modulus])
        return self.arithmetic.operate("pow", [base, exponent])

    def _goes_on(self, is_and: bool, truth: Truth, truths: list[Truth]) -> bool:
        """Adds an operand of `and` or `or`, which guards those after it unless it decides."""
        truths.append(truth)
        if isinstance(truth, Expr):
            self.guards.conditions.append(truth if is_and else negated(truth))
        return truth is not (not is_and)

    def _literal(self, node: syntax.Literal, scope: Scope) -> Value:
        return node.value

    def _name(self, node: syntax.Name, scope: Scope) -> Value:
        value = scope.value(node.name, node.span)
        if value is None:
            raise unknown_value(node.name, node.span, scope)
        return value

    def _list(self, node: syntax.ListOf, scope: Scope) -> Value:
        self.arithmetic.reserve(len(node.items))
        return [self.value(item, scope) for item in node.items]

    def _unary(self, node: syntax.Unary, scope: Scope) -> Value:
        if node.symbol == "not":
            return negation(self.condition(node.operand, scope))
        operand = self.value(node.operand, scope)
        if node.symbol == "+":
            return self.arithmetic.on_numbers("add", [0, as_number(operand)])
        return self.arithmetic.operate(_UNARY[node.symbol], [operand])

    def _chain(self, node: syntax.Chain, scope: Scope) -> Value:
        links = node.links
        if links[0][0] == "%" and _is_power(node.first):
            modulus = self.value(links[0][1], scope)
            power = self.modulo(node.first, scope, modulus)
            left, links = self._remainder(power, modulus), links[1:]
        else:
            left = self.value(node.first, scope)
        for symbol, operand in links:
            right = self.value(operand, scope)
            try:
                if symbol == "++":
                    left = indexing.join(self.arithmetic, left, right)
                else:
                    left = self.arithmetic.operate(_OPERATORS[symbol], (left, right))
            except QcompError as error:
                locate(error, Span(node.span.source, node.first.span.start, operand.span.end))
                raise
        return left

    def _remainder(self, value: Value, modulus: Value) -> Value:
        if isinstance(value, Expr) and value.range.is_integer and isinstance(modulus, int):
            low, high = interval_of(value.range)
            if low >= 0 and high < modulus:
                return value
        return self.arithmetic.operate("mod", [value, modulus])

    def _comparison(self, node: syntax.Comparison, scope: Scope) -> Value:
        arithmetic, left = self.arithmetic, self.value(node.first, scope)
        truths: list[Truth] = []
        depth = len(self.guards.conditions)
        for symbol, operand in node.links:
            right = self.value(operand, scope)
            if symbol in _OPERATORS:
                truth = arithmetic.truth(arithmetic.operate(_OPERATORS[symbol], (left, right)))
            else:
                truth = arithmetic.contains(right, left)
                truth = truth if symbol == "in" else negation(truth)
            if len(node.links) == 1:
                return truth
            if not self._goes_on(True, truth, truths):
                break
            left = right
        del self.guards.conditions[depth:]
        return arithmetic.combined(True, truths)

    def _logical(self, node: syntax.Logical, scope: Scope) -> Value:
        """As in Python, the value is that of the operand that decides."""
        undecided: list[tuple[Expr, Value]] = []
        depth = len(self.guards.conditions)
        for operand in node.operands:
            result = self.value(operand, scope)
            if operand is node.operands[-1]:
                break
            if not self._goes_on(node.is_and, truth := self.arithmetic.truth(result), []):
                break
            if isinstance(truth, Expr):
                undecided.append((truth, result))
        del self.guards.conditions[depth:]
        for truth, value in reversed(undecided):
            if _is_truth_value(result) and (node.is_and or _is_truth_value(value)):
                result = self.arithmetic.combined(
                    node.is_and, [truth, self.arithmetic.truth(result)]
                )
            elif node.is_and:
                result = self.arithmetic.select(truth, result, 0 if is_integer(value) else 0.0)
            else:
                result = self.arithmetic.select(truth, value, result)
        return result

    def _conditional(self, node: syntax.Conditional, scope: Scope) -> Value:
        truth = self.condition(node.condition, scope)
        if isinstance(truth, Expr) and self.trail.is_recursing():
            truth = self._settled(truth)
        if not isinstance(truth, Expr):
            return self.value(node.chosen if truth else node.otherwise, scope)
        self.guards.conditions.append(truth)
        chosen = self.value(node.chosen, scope)
        self.guards.conditions[-1] = negated(truth)
        otherwise = self.value(node.otherwise, scope)
        self.guards.conditions.pop()
        return self.arithmetic.select(truth, chosen, otherwise)

    def _settled(self, condition: Expr) -> Truth:
        """A recursion on registers ends where the conditions so far leave only one branch."""
        if self.guards.is_always(condition):
            return True
        return False if self.guards.is_always(negated(condition)) else condition

    def _index(self, node: syntax.Index, scope: Scope) -> Value:
        subject = self.value(node.subject, scope)
        self.trail.steps += 1
        return indexing.item(self.arithmetic, subject, self.value(node.index, scope))

    def _slice(self, node: syntax.Slice, scope: Scope) -> Value:
        subject = self.value(node.subject, scope)
        bounds = [self.value(bound, scope) if bound else None for bound in node.bounds]
        return indexing.part(self.arithmetic, subject, bounds)

    def _call(self, node: syntax.Call, scope: Scope) -> Value:
        name, positional = node.function.text, node.arguments.positional
        function = scope.value(name, node.function.span)
        if function is None:
            raise unknown_value(name, node.function.span, scope)
        if not isinstance(function, Function | Builtin):
            message = f"`{name}` is not a function: it is {described(function)}"
            raise QcompError(message, hint="index with `[ ]`, and multiply with `*`")
        refuse_keywords(name, node.arguments)
        if isinstance(function, Builtin):
            return self._call_builtin(function.name, positional, scope)
        arguments = [self.value(argument, scope) for argument in positional]
        inner = bound_scope(name, function.scope, function.declaration.parameters, arguments)
        self.trail.enter_call(name, arguments, node.span)
        result = self.value(function.declaration.value, inner)
        self.trail.leave_call()
        return result

    def _call_builtin(self, name: str, nodes: list[syntax.Expression], scope: Scope) -> Value:
        self.trail.steps += 2
        if len(nodes) == 1 and isinstance(nodes[0], syntax.Comprehension):
            if name in ("all", "any"):
                return self._quantified(name == "all", nodes[0], scope)
            if name == "sum":
                summands = self._comprehension(nodes[0], scope, filtered_out=0)
                return call_builtin(self.arithmetic, name, [summands])
        return call_builtin(self.arithmetic, name, [self.value(node, scope) for node in nodes])

    def _quantified(self, is_and: bool, node: syntax.Comprehension, scope: Scope) -> Truth:
        truths: list[Truth] = []
        depth = len(self.guards.conditions)

        def visit(inner: Scope, filters: list[Expr]) -> bool:
            truth = self._under(filters, self.condition, node.item, inner)
            if filters:
                exempt = [negated(passes) if is_and else passes for passes in filters]
                truth = self.arithmetic.combined(not is_and, [*exempt, truth])
            if node.is_lazy:
                return self._goes_on(is_and, truth, truths)
            truths.append(truth)
            return True

        self._rounds(node.clauses, scope, [], visit)
        del self.guards.conditions[depth:]
        return self.arithmetic.combined(is_and, truths)

    def _comprehension(
        self, node: syntax.Comprehension, scope: Scope, filtered_out: Value | None = None
    ) -> Value:
        """`filtered_out` stands in for an item that a filter on registers leaves out."""
        items: list[Value] = []

        def visit(inner: Scope, filters: list[Expr]) -> bool:
            if not filters:
                items.append(self.value(node.item, inner))
            elif filtered_out is None:
                message = "a list's length cannot depend on a register"
                raise QcompError(message, hint="only `sum`, `all` and `any` take such a filter")
            else:
                item = self._under(filters, self.value, node.item, inner)
                items.append(self.arithmetic.select(joined(True, filters), item, filtered_out))
            check_length(len(items))
            return True

        self._rounds(node.clauses, scope, [], visit)
        return items

    def _rounds(
        self, clauses: Sequence[syntax.Clause], scope: Scope, filters: list[Expr], visit: Visitor
    ) -> bool:
        if not clauses:
            return visit(scope, filters)
        clause, inner_clauses, goes_on = clauses[0], clauses[1:], True
        values = self._under(filters, self.items, clause.values, scope)
        loop = self.trail.enter_loop(clause.variable, values, clause.span)
        inner = Scope(scope)
        for loop.position, inner.values[clause.variable] in enumerate(values):
            self.trail.spend(2)
            passed = self._filtered(clause, inner, filters) if clause.filters else filters
            if passed is not None and not (
                goes_on := self._rounds(inner_clauses, inner, passed, visit)
            ):
                break
        self.trail.leave_loop()
        return goes_on

    def items(self, node: syntax.Expression, scope: Scope) -> Sequence[Value]:
        return self.converted(node, scope, self.arithmetic.items)

    def _filtered(
        self, clause: syntax.Clause, scope: Scope, filters: list[Expr]
    ) -> list[Expr] | None:
        """The filters on registers so far, or None if a constant one fails."""
        for node in clause.filters:
            truth = self._under(filters, self.condition, node, scope)
            if isinstance(truth, Expr):
                filters = [*filters, truth]
            elif not truth:
                return None
        return filters

    def _under(
        self,
        conditions: list[Expr],
        evaluate: Callable[[syntax.Expression, Scope], Result],
        node: syntax.Expression,
        scope: Scope,
    ) -> Result:
        depth = len(self.guards.conditions)
        self.guards.conditions += conditions
        result = evaluate(node, scope)
        del self.guards.conditions[depth:]
        return result


def bound_scope(
    name: str, outer: Scope, parameters: list[syntax.Word], values: list[Value]
) -> Scope:
    if len(parameters) != len(values):
        wanted = counted(len(parameters), "argument")
        raise QcompError(f"`{name}` takes {wanted}, but gets {len(values)}")
    return Scope(outer, {word.text: value for word, value in zip(parameters, values, strict=True)})


def refuse_keywords(name: str, arguments: syntax.Arguments) -> None:
    if arguments.keywords:
        raise QcompError(f"`{name}` takes no named arguments", arguments.keywords[0].span)


def _is_power(node: syntax.Expression) -> bool:
    return isinstance(node, syntax.Chain) and node.links[0][0] == "**"


def _is_natural(value: Value) -> bool:
    if not is_integer(value):
        return False
    number = as_number(value)
    return (
        interval_of(number.range)[0] if isinstance(number, Expr) else as_integer(number, "")
    ) >= 0


def _is_truth_value(value: Value) -> bool:
    number = as_number(value) if is_integer(value) else None
    return is_truth(number) if isinstance(number, Expr) else number in (0, 1)


_RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    syntax.Literal: Evaluator._literal,
    syntax.Name: Evaluator._name,
    syntax.ListOf: Evaluator._list,
    syntax.Comprehension: Evaluator._comprehension,
    syntax.Unary: Evaluator._unary,
    syntax.Chain: Evaluator._chain,
    syntax.Comparison: Evaluator._comparison,
    syntax.Logical: Evaluator._logical,
    syntax.Conditional: Evaluator._conditional,
    syntax.Call: Evaluator._call,
    syntax.Index: Evaluator._index,
    syntax.Slice: Evaluator._slice,
}
