"""OpenQASM text to syntax trees, and the messages for text that is not OpenQASM."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import lark

from qcomp import limits
from qcomp.diagnostics import Diagnostic, QcompError, Source, Span
from qcomp.frontend.characters import plain_characters, stray_character
from qcomp.frontend.parsers import parser, unexpected


class Syntax(NamedTuple):
    """A rule of grammars/openqasm.lark with its children, or a token with its text."""

    kind: str
    children: tuple[Any, ...]
    span: Span
    text: str = ""


COMMENT = re.compile(r"//[^\n]*|/\*[\s\S]*?(?:\*/|\Z)")

_LEAVES = frozenset({"name", "number", "physical", "bit_string", "plain_run"})
_CALL_SO_FAR = re.compile(r"(?!for\b|[qc]reg\b)\w+(\(.*\))? +[\w$][\w$\[\], ]*(\]|\d)")
_TIMING = "timing", "qcomp compiles gates and leaves scheduling to the device"
_PULSES = "pulse-level programming", "remove the calibrations; the device's own are used"
_COMPLEX = "complex arithmetic", "use real numbers"
_UNSUPPORTED = {
    **dict.fromkeys(("delay", "stretch", "duration", "durationof"), _TIMING),
    **dict.fromkeys(("defcal", "defcalgrammar", "cal"), _PULSES),
    **dict.fromkeys(("measure_ff", "cc_prx"), ("IQM's feed-forward", "write `measure` and `if`")),
    "extern": ("an external function", "write it as a `def`, or pass values in with `input`"),
    "complex": _COMPLEX,
}
_SUFFIXES = {**dict.fromkeys(("dt", "ns", "us", "µs", "μs", "ms", "s"), _TIMING), "im": _COMPLEX}
_PHRASES = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a quoted string",
    "SCALAR": "a type",
    "ASSIGN": "`=`",
    "PHYSICAL": "",
    "PLAIN_RUN": "",
}


def parse(source: Source, version: int, start: int = 0, end: int | None = None) -> list[Syntax]:
    """The statements of `source`, or of a part of it."""
    text = plain_characters(source.text[start:end])
    if version == 2:
        text = text.replace("^", "↑")
    grammar = parser("openqasm", propagate_positions=True)
    try:
        tree = grammar.parse(text)
    except lark.UnexpectedInput as error:
        raise QcompError.of(_explained(error, source, start, grammar)) from None
    return [_converted(statement, source, start, 0) for statement in tree.children]


def _converted(tree: Any, source: Source, offset: int, depth: int) -> Any:
    if tree is None:
        return None
    if isinstance(tree, lark.Token) or tree.data in _LEAVES:
        token: Any = tree if isinstance(tree, lark.Token) else tree.children[0]
        kind = getattr(tree, "data", "token")
        span = Span(source, offset + token.start_pos, offset + token.end_pos)
        return Syntax(str(kind), (), span, token.value)
    meta = tree.meta
    start, end = (0, 0) if meta.empty else (meta.start_pos, meta.end_pos)
    span = Span(source, offset + start, offset + end)
    if depth > limits.NESTING and not meta.empty:
        raise QcompError(f"this is nested more than {limits.NESTING} deep, the limit", span)
    children = [_converted(child, source, offset, depth + 1) for child in tree.children]
    return Syntax(str(tree.data), tuple(children), span)


def unsupported(word: str, span: Span) -> Diagnostic | None:
    """The diagnostic for a keyword of the parts of OpenQASM that are not read."""
    if word not in _UNSUPPORTED:
        return None
    construct, hint = _UNSUPPORTED[word]
    return Diagnostic(f"`{word}` is {construct}, which qcomp does not support", span, hint)


def _explained(
    error: lark.UnexpectedInput, source: Source, offset: int, grammar: lark.Lark
) -> Diagnostic:
    token = error.token if isinstance(error, lark.UnexpectedToken) else None
    at_end = token is not None and token.type == "$END"
    start = offset + ((token.end_pos if token is not None and at_end else error.pos_in_stream) or 0)
    code = COMMENT.sub(lambda match: " " * len(match[0]), source.text[:start])
    word = re.compile(r"\w+|\S?").match(source.text, start)
    span = Span(source, start, word.end() if word and not at_end else start)
    if known := _unsupported_construct(code, span) or _common_slip(code, span):
        return known
    if not isinstance(error, lark.UnexpectedToken):
        return stray_character(span)
    expected = error.accepts or error.expected
    last = len(code.rstrip())
    if "SEMICOLON" in expected and last and (at_end or "\n" in source.text[last:start]):
        return _missing_semicolon(Span(source, last, last))
    if at_end and "RBRACE" in expected:
        return Diagnostic("the file ends inside a block", span, "close it with `}`")
    return unexpected(span, expected, grammar, _PHRASES)


def _missing_semicolon(span: Span) -> Diagnostic:
    return Diagnostic("missing `;`", span, "every OpenQASM statement ends with a semicolon")


def _unsupported_construct(code: str, span: Span) -> Diagnostic | None:
    """Looks in the statement that `code`, the text before `span`, ends with."""
    first = max(map(code.rfind, ";{}")) + 1
    for word in re.finditer(r"\b[a-z]\w+", code[first:] + span.text):
        place = Span(span.source, first + word.start(), first + word.end())
        if diagnostic := unsupported(word[0], place):
            return diagnostic
    if span.text in _SUFFIXES and code.rstrip()[-1:].isdigit() and "(" not in span.text:
        construct, hint = _SUFFIXES[span.text]
    elif span.text == "[" and code[first:].strip() == "box":
        construct, hint = "a `box` with a duration, which is timing", _TIMING[1]
    else:
        return None
    return Diagnostic(f"this is {construct}, which qcomp does not support", span, hint)


def _common_slip(code: str, span: Span) -> Diagnostic | None:
    rest, before = span.source.text[span.start : span.start + 2], code.rstrip()[-1:]
    statement = code[max(map(code.rfind, ";{}")) + 1 :].strip()
    if rest == "/*" or COMMENT.match(span.source.text, max(span.start - 1, 0)):
        return Diagnostic("this comment never ends", span, "close it with `*/`")
    if rest.startswith("#"):
        return Diagnostic("`#` does not start a comment in OpenQASM", span, "write `//`")
    if rest.startswith("=") and statement.startswith(("if", "while")):
        return Diagnostic("`=` assigns, and cannot be a condition", span, "compare with `==`")
    if before.isdigit() and code[-1:] == before and span.text[:1].isalpha():
        return Diagnostic(f"missing operator before `{span.text}`", span, "multiply with `*`")
    is_on_same_line = "\n" not in code[len(code.rstrip()) :]
    if is_on_same_line and _CALL_SO_FAR.fullmatch(statement) and re.match(r"[\w$]", rest):
        return Diagnostic("missing `,` or `;`", span, "operands are separated by commas")
    return None
