"""Small devices, and the check that a fragment fits one as its hint says."""

import networkx

from qcomp.ir import gates
from qcomp.targets.target import Target


def device(graph, **fields):
    graph = networkx.convert_node_labels_to_integers(graph)
    return Target("device", tuple(range(len(graph))), tuple(graph.edges), **fields)


def line(size, **fields):
    return device(networkx.path_graph(size), **fields)


def grid(rows, columns, **fields):
    return device(networkx.grid_2d_graph(rows, columns), **fields)


def heavy_hex(rows, columns):
    graph = networkx.Graph()
    for a, b in networkx.hexagonal_lattice_graph(rows, columns).edges:
        graph.add_edges_from([(a, (a, b)), ((a, b), b)])
    return device(graph)


def hint_of(fragment):
    while not fragment.hints:
        fragment = fragment.uses[0].fragment
    return dict(fragment.hints[0])


def assert_fits(rows, places, target):
    """Each CNOT is on an edge, swaps being changes of name."""
    places = dict(places)
    assert len(set(places.values())) == len(places)
    for code, a, b, *_ in rows:
        if code == gates.SWAP:
            places[a], places[b] = places[b], places[a]
        elif b >= 0:
            assert target.graph.has_edge(places[a], places[b])
    return places
