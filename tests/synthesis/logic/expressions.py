"""Random integer expressions, each with a Python function that says what it means."""

import operator

from qcomp.ir.expressions import apply, constant, lookup, read
from tests.synthesis.harness import value_on

BINARY = {
    name: getattr(operator, name + "_" * (name in ("and", "or")))
    for name in ("add", "sub", "mul", "and", "or", "xor", "eq", "ne", "lt", "le", "gt", "ge")
} | {
    "min": min,
    "max": max,
    "all": lambda a, b: bool(a and b),
    "any": lambda a, b: bool(a or b),
}
UNARY = {
    "neg": operator.neg,
    "invert": operator.invert,
    "not": operator.not_,
    "abs": abs,
    "popcount": int.bit_count,
    "parity": lambda a: a.bit_count() % 2,
}
BY_CONSTANT = {
    "floordiv": (operator.floordiv, (1, 2, 3, 5, 8, -3, -4)),
    "mod": (operator.mod, (1, 2, 3, 7, 8, -5)),
    "pow": (operator.pow, (0, 1, 2, 3)),
    "shl": (operator.lshift, (0, 1, 3)),
    "shr": (operator.rshift, (0, 1, 2, 90)),
}


def random_expression(random, registers, depth):
    """An expression on the registers, and its value as a function of a basis index."""

    def part():
        return random_expression(random, registers, depth - random.choice((1, 1, 2)))

    if depth <= 0:
        if random.random() < 0.25:
            number = random.randint(-9, 2 ** len(registers[0]))
            return constant(number), lambda _: number
        wires = random.choice(registers)
        wires = wires if random.random() < 0.7 else [random.choice(wires)]
        return read(wires), lambda index: value_on(index, wires)
    (a, f), kind = part(), random.random()
    if kind < 0.55:
        (b, g), (name, function) = part(), random.choice(list(BINARY.items()))
        return apply(name, a, b), lambda index: int(function(f(index), g(index)))
    if kind < 0.67:
        name, function = random.choice(list(UNARY.items()))
        return apply(name, a), lambda index: int(function(f(index)))
    if kind < 0.84:
        name, (function, numbers) = random.choice(list(BY_CONSTANT.items()))
        number = random.choice(numbers)
        return apply(name, a, number), lambda index: function(f(index), number)
    if kind < 0.89:
        (b, g), name = part(), random.choice(("shl", "shr"))
        shift = BY_CONSTANT[name][0]
        return apply(name, a, apply("and", b, 3)), lambda index: shift(f(index), g(index) & 3)
    if kind < 0.93:
        table = [random.randint(-8, 20) for _ in range(5)]
        place = apply("sub", apply("mod", a, 8), 3)
        return lookup(table, place), lambda index: table[f(index) % 8 - 3]
    (b, g), (c, h) = part(), part()
    return apply("select", a, b, c), lambda index: g(index) if f(index) else h(index)
