"""Writes gates.md from the gate table: python docs/make_gates.py."""

from pathlib import Path

from qcomp.ir.gates import GATES

PAGE = Path(__file__).with_name("gates.md")
TEMPLATE = """\
<!-- Written by make_gates.py from the gate table. -->
# Gates

Matrices, global phase included, are those of OpenQASM's `stdgates.inc` as Qiskit reads it. Controls
come first. Transforms such as `qft` and `diffuse`, the textbook's `r(k)` and `b(j, k)`, and how a
gate spreads over a register are in [the language](language.md).

## In programs

{language}

## In bases and inside the compiler

{others}

The Braket dialect writes a gate that Braket lacks as its decomposition.
"""


def cnots(kind):
    if kind.decomposition is None:
        return int(kind.qubit_count == 2)
    steps = kind.decomposition(*[1.0] * len(kind.parameter_names))
    return sum(cnots(GATES[step.name]) for step in steps)


def table(kinds):
    lines = ["| Gate | Qubits | Meaning | CNOTs | Braket's name |", "|---|---|---|---|---|"]
    for kind in kinds:
        arguments = f"({', '.join(kind.parameter_names)})" if kind.parameter_names else ""
        braket = f"`{kind.braket_name}`" if kind.braket_name else ""
        cells = f"`{kind.name}{arguments}`", kind.qubit_count, kind.description, cnots(kind), braket
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines)


def page():
    return TEMPLATE.format(
        language=table(kind for kind in GATES.values() if kind.in_language),
        others=table(kind for kind in GATES.values() if not kind.in_language),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
