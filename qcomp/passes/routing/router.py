"""Route each gate in turn along a shortest path."""

from dataclasses import replace

from qcomp.diagnostics import QcompError
from qcomp.ir.circuit import ALWAYS, NO_WIRE, Circuit, Row, Rows
from qcomp.ir.gates import GATES, GATES_BY_CODE, MEASURE, SWAP
from qcomp.settings import Settings


def _narrowed(row: Row) -> list[Row]:
    if row[3] == NO_WIRE:
        return [row]
    decomposition, rows = GATES_BY_CODE[row[0]].decomposition, []
    assert decomposition
    for step in decomposition():
        a, b, c = (*(int(row[1 + i]) for i in step.operands), NO_WIRE, NO_WIRE)[:3]
        rows += _narrowed((GATES[step.name].code, a, b, c, 0.0, 0.0, 0.0, row[7]))
    return rows


def route(circuit: Circuit, settings: Settings) -> Circuit:
    import networkx

    target = settings.target
    assert target
    part = max(networkx.connected_components(target.graph), key=len)
    if circuit.width > len(part):
        raise QcompError(f"the circuit needs {circuit.width} connected qubits")
    places = list(networkx.dfs_preorder_nodes(target.graph, min(part)))
    initial, rows = list(places), [part for row in circuit.rows for part in _narrowed(row)]
    final: list[Row] = []
    while rows and rows[-1][0] >= MEASURE and rows[-1][7] == ALWAYS:
        final.insert(0, rows.pop())
    routed: list[Row] = []
    for row in rows + final:
        a, b = row[1:3]
        if b != NO_WIRE:
            for there in networkx.shortest_path(target.graph, places[a], places[b])[1:-1]:
                routed.append((SWAP, places[a], there, NO_WIRE, 0.0, 0.0, 0.0, ALWAYS))
                places[places.index(there)], places[a] = places[a], there
        routed.append((row[0], places[a], NO_WIRE if b == NO_WIRE else places[b], *row[3:]))
    return replace(
        circuit,
        rows=Rows.of(routed),
        width=target.size,
        initial_layout=tuple(initial[wire] for wire in circuit.initial_layout),
        final_layout=tuple(places[wire] for wire in circuit.final_layout),
        placement_hints=(),
    )
