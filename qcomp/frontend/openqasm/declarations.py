"""Statements that declare, assign, measure and reset."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from qcomp.diagnostics import QcompError, Span
from qcomp.frontend.openqasm import values
from qcomp.frontend.openqasm.context import Context
from qcomp.frontend.openqasm.evaluation import (
    evaluate,
    integer,
    is_constant,
    locate,
    qubits,
    width,
)
from qcomp.frontend.openqasm.faults import counted, located
from qcomp.frontend.openqasm.library import declared_gate
from qcomp.frontend.openqasm.storage import (
    Array,
    Binding,
    Bits,
    Qubits,
    Scalar,
    Storage,
    Subroutine,
    Variable,
)
from qcomp.frontend.openqasm.syntax import Syntax
from qcomp.frontend.openqasm.values import Type, Value
from qcomp.ir import nodes
from qcomp.ir.angles import Angle


@contextmanager
def declaring(context: Context, name: Syntax) -> Iterator[dict[str, Binding]]:
    """Gives the names to add `name` to. It is taken even if its declaration turns out faulty."""
    if earlier := context.scope.places.get(name.text):
        notes = (f"the first declaration is at {earlier}",)
        raise QcompError(f"`{name.text}` is already declared", name.span, notes=notes)
    try:
        yield context.scope.names
    finally:
        context.scope.places[name.text] = name.span


def need_top_level(context: Context, what: str) -> None:
    if context.scope is not context.globals:
        raise QcompError(f"{what} must be at the top level of the file")


def name_and_size(declaration: Syntax) -> tuple[Syntax, Syntax | None]:
    """The parts of `qubit[size] name`, `qreg name[size]` or `creg name[size]`."""
    first, second = declaration.children
    return (second, first) if declaration.kind == "qubits" else (first, second)


def declare_qubits(context: Context, statement: Syntax) -> None:
    name, size = name_and_size(statement)
    with declaring(context, name) as names:
        need_top_level(context, "a declaration of qubits")
        indices = context.new_qubits(name.text, width(context, size, 0) if size else 1, name.span)
        names[name.text] = Qubits(indices, is_register=size is not None)


def declare_creg(context: Context, statement: Syntax) -> None:
    name, size = name_and_size(statement)
    with declaring(context, name):
        kind = Type("bit", width(context, size, 0) if size else 1)
        _bind_variable(context, name.text, allocate(context, kind))


def _bind_variable(context: Context, name: str, storage: Storage) -> None:
    context.scope.names[name] = storage
    if isinstance(storage, Bits) and not storage.is_constant and context.scope is context.globals:
        context.global_bits[name] = storage


def declare_gate(context: Context, statement: Syntax) -> None:
    gate = declared_gate(statement, len(context.gates))
    if earlier := context.gates.get(gate.name):
        notes = (f"the first definition is at {earlier.span}",)
        raise QcompError(f"the gate `{gate.name}` is already defined", gate.span, notes=notes)
    context.faulty_gates.add(gate.name)
    need_top_level(context, "a gate definition")
    refuse_repeats([name for listed in statement.children[1:3] for name in listed.children])
    context.gates[gate.name] = gate
    context.faulty_gates.remove(gate.name)


def refuse_repeats(names: Sequence[Syntax]) -> None:
    seen: set[str] = set()
    for name in names:
        if name.text in seen:
            raise QcompError(f"`{name.text}` is listed twice", name.span)
        seen.add(name.text)


def declare_alias(context: Context, statement: Syntax) -> None:
    name, *operands = statement.children
    with declaring(context, name) as names:
        parts = [locate(context, operand) for operand in operands]
        registers = [part.indices for part in parts if isinstance(part, Qubits)]
        bits = [part.cells for part in parts if isinstance(part, Bits) and not part.is_constant]
        context.budget.declare(sum(map(len, (*registers, *bits))) if len(parts) > 1 else 0)
        if len(parts) == 1:
            names[name.text] = parts[0]
        elif len(registers) == len(parts):
            names[name.text] = Qubits(tuple(qubit for part in registers for qubit in part))
        elif len(bits) == len(parts):
            names[name.text] = Bits(tuple(cell for part in bits for cell in part))
        else:
            raise QcompError("`++` joins qubits with qubits, or bits with bits")


def type_of(context: Context, kind: Syntax) -> Type:
    first, *sizes = kind.children
    if kind.kind == "scalar_type":
        smallest = 0 if first.text == "bit" else 1
        return Type(first.text, width(context, sizes[0], smallest) if sizes[0] else None)
    shape = tuple(integer(context, size, "a size") for size in sizes)
    if kind.kind == "open_array_type" or min(shape) < 1 or first.kind != "scalar_type":
        raise QcompError("an array is declared with its sizes, as in `array[int, 2, 3]`", kind.span)
    return type_of(context, first)._replace(shape=shape)


def allocate(context: Context, kind: Type, constant: bool = False) -> Storage:
    """A variable that holds 0."""
    bit_count = 1 if kind.width is None or kind.name != "bit" else kind.width
    count = math.prod(kind.shape) * bit_count
    if context.scope is context.globals:
        context.budget.declare(count)
    else:
        context.budget.step(count)
    return _zero(context, kind, bit_count, constant)


def _zero(context: Context, kind: Type, bit_count: int, constant: bool) -> Storage:
    if kind.shape:
        inner = kind._replace(shape=kind.shape[1:])
        items = (_zero(context, inner, bit_count, constant) for _ in range(kind.shape[0]))
        return Array(tuple(items), constant)
    if kind.name == "bit":
        return replace(context.memory.new_bits(bit_count), is_constant=constant)
    return Variable(kind, values.cast(0, kind), context.memory.depth, constant)


def declare_variable(context: Context, statement: Syntax) -> None:
    qualifier, kind, name, initial = statement.children
    role = qualifier.text if qualifier else ""
    with declaring(context, name):
        if role in ("input", "output"):
            need_top_level(context, f"an `{role}`")
        declared = type_of(context, kind)
        storage = allocate(context, declared, constant=role in ("const", "input"))
        is_definable = role in ("const", "input") and context.scope is context.globals
        if is_definable and name.text in context.defines:
            _store_define(context, storage, context.defines.pop(name.text), name.text)
        elif role == "input":
            _declare_input(context, storage, name.text)
        elif initial:
            store(context, storage, initial)
        elif role == "const":
            raise QcompError(f"the constant `{name.text}` needs a value")
        if role == "output":
            if not isinstance(storage, Bits):
                raise QcompError("an `output` must be a `bit` register", kind.span)
            context.outputs.append(name.text)
        _bind_variable(context, name.text, storage)


def _declare_input(context: Context, storage: Storage, name: str) -> None:
    if not (isinstance(storage, Variable) and storage.type.name in ("float", "angle")):
        hint = f"give it one with -D {name}=...; only `float` and `angle` inputs can stay open"
        raise QcompError(f"the input `{name}` needs a value", hint=hint)
    storage.value = Angle.input(name)
    context.inputs.append(name)


def _store_define(context: Context, storage: Storage, value: object, name: str) -> None:
    if isinstance(storage, Array):
        if not isinstance(value, list | tuple) or len(value) != len(storage.items):
            raise QcompError(f"`{name}` must be given a list of {len(storage.items)} values")
        for item, part in zip(storage.items, value, strict=True):
            _store_define(context, item, part, name)
        return
    is_real = isinstance(storage, Variable) and storage.type.name in ("float", "angle")
    if not isinstance(value, int | float) or not (is_real or isinstance(value, int)):
        raise QcompError(f"`{name}` must be given {'a real number' if is_real else 'an integer'}")
    context.memory.write(storage, values.checked(value))


def store(context: Context, storage: Storage, source: Syntax) -> None:
    """Assigns an expression, a measurement or a braced list."""
    try:
        if isinstance(storage, Array):
            _store_array(context, storage, source)
        elif source.kind == "measurement" and isinstance(storage, Bits):
            measure_into(context, qubits(context, source.children[0]), storage, source.span)
        else:
            if isinstance(storage, Bits):
                context.budget.step(len(storage.cells))
            context.memory.write(storage, value_of(context, source))
    except QcompError as error:
        raise located(error, source.span) from None


def _store_array(context: Context, array: Array, source: Syntax) -> None:
    if source.kind != "set":
        pairs = _matched(array, locate(context, source))
        copied = [(target, context.memory.read(origin)) for target, origin in pairs]
        context.budget.step(len(copied))
        for target, value in copied:
            context.memory.write(target, value)
    elif len(source.children) == len(array.items):
        for item, part in zip(array.items, source.children, strict=True):
            store(context, item, part)
    else:
        wanted = counted(len(array.items), "value")
        raise QcompError(f"the array holds {wanted}, not {len(source.children)}")


def _matched(target: Storage, origin: Binding) -> Iterator[tuple[Scalar, Scalar]]:
    if isinstance(target, Scalar) and isinstance(origin, Scalar):
        yield target, origin
    elif (
        isinstance(target, Array)
        and isinstance(origin, Array)
        and len(target.items) == len(origin.items)
    ):
        for pair in zip(target.items, origin.items, strict=True):
            yield from _matched(*pair)
    else:
        raise QcompError("an array can be assigned only an array of the same shape")


def value_of(context: Context, source: Syntax) -> Value:
    """The value of an expression or a measurement."""
    if source.kind != "measurement":
        return evaluate(context, source)
    measured = qubits(context, source.children[0])
    bits = context.memory.new_bits(len(measured.indices))
    measure_into(context, measured, bits, source.span)
    return context.memory.read(bits)


def _assignable(context: Context, target: Syntax) -> Storage:
    storage = locate(context, target)
    if isinstance(storage, Qubits | Subroutine):
        raise QcompError(f"`{target.span.text}` is not a classical variable", target.span)
    if is_constant(storage):
        raise QcompError(f"`{target.span.text}` is constant, so it cannot change", target.span)
    return storage


def assign(context: Context, statement: Syntax) -> None:
    target, symbol, source = statement.children
    storage = _assignable(context, target)
    if symbol.text == "=":
        store(context, storage, source)
    elif isinstance(storage, Array):
        raise QcompError(f"`{symbol.text}` does not apply to a whole array", symbol.span)
    else:
        operator, right = symbol.text[:-1], value_of(context, source)
        value = values.binary(operator, evaluate(context, target), right, integer_division=True)
        context.memory.write(storage, value)


def measure(context: Context, statement: Syntax) -> None:
    operand, target = statement.children
    measured = qubits(context, operand)
    if target:
        storage = _assignable(context, target)
    else:
        name = _result_name(context, measured)
        if name not in context.unnamed_results:
            context.unnamed_results[name] = context.memory.new_bits(len(measured.indices))
        storage = context.unnamed_results[name]
    if not isinstance(storage, Bits):
        hint = "declare it as `bit` or `bit[n]`"
        raise QcompError(f"cannot measure into `{target.span.text}`", target.span, hint)
    measure_into(context, measured, storage, statement.span)


def _result_name(context: Context, measured: Qubits) -> str:
    """The name of the result of `measure operand;`: `q`, or `q[2]` with the index evaluated."""
    owners = [r for r in context.registers if not set(r.indices).isdisjoint(measured.indices)]
    if len(owners) == 1 and measured.indices == owners[0].indices:
        return owners[0].name
    places = {q: f"{r.name}[{i}]" for r in owners for i, q in enumerate(r.indices)}
    return " ++ ".join(places[qubit] for qubit in measured.indices)


def measure_into(context: Context, measured: Qubits, bits: Bits, span: Span) -> None:
    _need_program(context, "measure", measured.indices)
    if len(measured.indices) != len(bits.cells):
        wanted = counted(len(measured.indices), "qubit")
        raise QcompError(f"cannot measure {wanted} into {counted(len(bits.cells), 'bit')}")
    if len(set(map(id, bits.cells))) < len(bits.cells):
        raise QcompError("cannot measure into the same bit twice at once")
    if bits.cells:
        slots = context.memory.slots_to_measure(bits)
        context.out.add(nodes.Measure(measured.indices, slots, span=span))


def reset(context: Context, statement: Syntax) -> None:
    if not statement.children[0].children:
        raise QcompError("`reset` needs the qubits to reset")
    add_reset(context, _listed(context, statement), statement.span)


def add_reset(context: Context, operands: Sequence[Qubits], span: Span) -> None:
    indices = _distinct(operands)
    _need_program(context, "reset", indices)
    if indices:
        context.out.add(nodes.Reset(indices, span=span))


def barrier(context: Context, statement: Syntax) -> None:
    width = context.frame.gate.qubit_count if context.frame.gate else context.qubit_count
    add_barrier(
        context, _listed(context, statement) or [Qubits(tuple(range(width)))], statement.span
    )


def add_barrier(context: Context, operands: Sequence[Qubits], span: Span) -> None:
    if indices := _distinct(operands):
        _spend(context, len(indices))
        context.out.add(nodes.Barrier(indices, span=span))


def _listed(context: Context, statement: Syntax) -> list[Qubits]:
    return [qubits(context, operand) for operand in statement.children[0].children]


def _distinct(operands: Sequence[Qubits]) -> nodes.Qubits:
    return tuple(dict.fromkeys(qubit for operand in operands for qubit in operand.indices))


def _need_program(context: Context, action: str, indices: nodes.Qubits) -> None:
    if context.frame.gate:
        raise QcompError(f"a gate cannot {action}", hint="make it a subroutine, with `def`")
    if len(set(indices)) < len(indices):
        raise QcompError(f"cannot {action} the same qubit twice at once")
    _spend(context, len(indices))


def _spend(context: Context, qubit_count: int) -> None:
    context.budget.add_gates(qubit_count)
    context.budget.step(qubit_count // 4)
