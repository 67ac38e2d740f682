import math
import random

import mpmath
import numpy as np
import pytest

from qcomp.ir.angles import PI, Angle
from qcomp.ir.evaluation import index_reader, truth_table
from qcomp.ir.expressions import apply, constant, lookup, read
from qcomp.ir.phases import NotAffine, phase_terms, phase_values

A, B = read([0, 1, 2]), read([3, 4])
FORMS = {
    "add": "({} + {})", "sub": "({} - {})", "mul": "({} * {})", "floordiv": "({} // {})",
    "mod": "({} % {})", "and": "({} & {})", "or": "({} | {})", "xor": "({} ^ {})",
    "shr": "({} >> {})", "lt": "int({} < {})", "eq": "int({} == {})", "neg": "(-{})",
    "invert": "(~{})", "abs": "abs({})", "min": "min({}, {})", "max": "max({}, {})",
    "popcount": "({}).bit_count()", "bit_length": "({}).bit_length()", "gcd": "gcd({}, {})",
    "select": "({1} if {0} else {2})", "all": "int(bool({} and {}))", "any": "int(bool({} or {}))",
    "powmod": "pow({}, {}, {})", "not": "int(not {})",
}  # fmt: skip


def random_expression(rng, depth):
    if depth == 0:
        number = rng.choice([0, 1, 3, -5, 7, 2**40 + 1, -(2**70)])
        return rng.choice([(A, "a"), (B, "b"), (constant(number), f"({number})")])
    name = rng.choice(sorted(FORMS))
    parts = [random_expression(rng, rng.randrange(depth)) for _ in range(FORMS[name].count("{"))]
    return apply(name, *(p[0] for p in parts)), FORMS[name].format(*(p[1] for p in parts))


@pytest.mark.parametrize("seed", range(4))
def test_values_bounds_and_failures_are_pythons(seed):
    rng = random.Random(seed)
    for _ in range(300):
        expression, text = random_expression(rng, 4)
        values, undefined = truth_table(expression, range(5))
        for v in range(32):
            try:
                expected = eval(text, {"a": v & 7, "b": v >> 3, "gcd": math.gcd})
            except (ArithmeticError, ValueError):
                assert undefined[v], text
            else:
                assert undefined is None or not undefined[v], text
                assert values[v] == expected, text
                assert expression.range.low <= expected <= expression.range.high, text


def test_lookup_counts_from_the_end_and_fails_outside():
    values, undefined = truth_table(lookup([5, 6], apply("sub", B, 1)), [3, 4])
    assert values[:3].tolist() == [6, 5, 6]
    assert undefined.tolist() == [False, False, False, True]


@pytest.mark.parametrize("width", [8, 30, 200])
def test_polynomial_phase_is_exact_at_any_width(width):
    x, value = read(range(width)), 2**width - 3
    angle = apply(
        "add", apply("mul", 0.3, apply("pow", x, 2)), apply("div", apply("mul", PI, x), 3)
    )
    indices = np.array([value], dtype=object)
    got = phase_values(phase_terms(angle), index_reader(indices, range(width)))[0]
    with mpmath.workprec(600):
        expected = complex(mpmath.expj(mpmath.mpf(0.3) * value**2 + mpmath.pi * value / 3))
    assert abs(np.exp(1j * got) - expected) < 1e-12


def test_product_of_inputs_is_refused():
    theta = Angle.input("theta")
    with pytest.raises(NotAffine):
        phase_terms(apply("mul", apply("mul", theta, A), theta))
