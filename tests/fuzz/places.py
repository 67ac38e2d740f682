"""Which wires a generated statement may use, and how its operands are written."""

from dataclasses import dataclass, replace

from tests.fuzz.syntax import joined

MODULAR = "w"
"""This register stays below the program's modulus, so only modular statements change it."""


@dataclass(frozen=True)
class Place:
    """What a statement may use."""

    qubits: dict
    """The width of each register in scope."""
    bits: dict
    frozen: frozenset = frozenset()
    """The (name, index) pairs that must keep their values."""
    constants: tuple = ()
    may_measure: bool = False
    scratch: int = 0
    depth: int = 2

    def wires(self, excluded=()):
        pairs = ((name, i) for name, width in self.qubits.items() for i in range(width))
        return [pair for pair in pairs if pair not in excluded]

    def inner(self, frozen=(), **changes):
        return replace(self, frozen=self.frozen | set(frozen), depth=self.depth - 1, **changes)


class NoRoom(Exception):
    """Too few qubits are free for the statement that was drawn."""


def held(read):
    """The wires to freeze. The modular register is always frozen to others, so it has a mark."""
    return read | ({(MODULAR, None)} if any(name == MODULAR for name, _ in read) else set())


def operand_text(wires, widths):
    runs = []
    for name, index in wires:
        if runs and runs[-1][0] == name and runs[-1][2] == index:
            runs[-1][2] += 1
        else:
            runs.append([name, index, index + 1])
    return joined([_run(name, start, stop, widths[name]) for name, start, stop in runs])


def _run(name, start, stop, width):
    if stop - start == width:
        return name
    if stop - start == 1:
        return f"{name}[{start if stop < width else -1}]"
    return f"{name}[{start or ''}:{stop if stop < width else ''}]"
