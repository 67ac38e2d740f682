"""What a block leaves changed, and which mirrored work sees the same values both times."""

from collections.abc import Iterator
from contextlib import contextmanager

from qcomp.ir import effects, gates, nodes
from qcomp.ir.expressions import bits_read
from qcomp.synthesis.fragment import Fragment
from qcomp.synthesis.lowering.site import Site, declared

_PERMUTING_GATES = frozenset(
    kind.name
    for kind in gates.GATES.values()
    if kind.diagonal or kind.base_name in ("x", "y", "swap", "iswap", "iswapdg", "rccx")
)
_PERMUTING_CODES = frozenset(gates.GATES[name].code for name in _PERMUTING_GATES)
_MIXING_NODES = (nodes.Fourier, nodes.Diffuse, nodes.Unitary, nodes.Prepare, nodes.Barrier)


@contextmanager
def mirrored(site: Site, between: nodes.Block) -> Iterator[Fragment]:
    """A block that will be played backwards after `between`, so must be right then too.

    Meanwhile it relies on no value that `between` disturbs, and borrows no wire that it measures.
    """
    known, builder = site.known, site.builder
    wires = site.wires(disturbed(between)) if known.values else ()
    hidden = {wire: known.values.pop(wire) for wire in wires if wire in known.values}
    measured = (node.qubits for node in nodes.walk(between) if isinstance(node, nodes.Measure))
    barred = set(site.wires(set().union(*measured) - declared(between))) - builder.off_limits
    builder.off_limits |= barred
    with builder.block() as fragment:
        yield fragment
    builder.off_limits -= barred
    known.values.update(hidden)


def disturbed(block: nodes.Block) -> set[int]:
    """The qubits that may differ after the block. Those under a barrier count among them."""
    qubits, pending = set[int](), list(block)
    while pending:
        node = pending.pop()
        if isinstance(node, nodes.Within) and not reads_bits(node.outer):
            qubits |= steadiness(node)[1]
        elif isinstance(node, nodes.Barrier):
            qubits.update(node.qubits)
        elif node.blocks:
            pending += (inner for part in node.blocks for inner in part)
        else:
            qubits |= effects.changed([node])
    return qubits - declared(block)


def steadiness(node: nodes.Within) -> tuple[list[bool], set[int]]:
    """Which statements of the outer block may leave stray phases, and what the whole disturbs.

    A phase cancels if it commutes with all that lies between it and its mirror image. That holds
    for a statement that permutes values, where none of its qubits is disturbed in between.
    """
    qubits, steady = disturbed(node.body), []
    for statement in reversed(node.outer):
        own = declared([statement])
        is_steady = _permutes(statement) and qubits.isdisjoint(effects.touched([statement]) - own)
        steady.append(is_steady)
        if not is_steady:
            qubits |= (effects.changed([statement]) | disturbed((statement,))) - own
    return steady[::-1], qubits


def reads_bits(block: nodes.Block) -> bool:
    values = (value for node in nodes.walk(block) for value in effects.expressions(node))
    return any(map(bits_read, values))


def _permutes(statement: nodes.Node) -> bool:
    return not any(
        isinstance(node, _MIXING_NODES)
        or (isinstance(node, nodes.Gate) and node.name not in _PERMUTING_GATES)
        or (isinstance(node, nodes.GateRun) and set(node.rows.codes.tolist()) - _PERMUTING_CODES)
        for node in nodes.walk([statement])
    )
