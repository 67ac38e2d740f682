"""A long AND in logarithmic scratch: the operands that fail are counted, as phases."""

import math
from functools import partial

from qcomp.ir.expressions import apply, read
from qcomp.synthesis.builder import Builder, last_resort
from qcomp.synthesis.logic.blasting import truth
from qcomp.synthesis.logic.factoring import factored
from qcomp.synthesis.logic.graph import Graph, Literal
from qcomp.synthesis.logic.networks import onto_wires, write_network
from qcomp.synthesis.logic.parts import as_list, exact
from qcomp.synthesis.task import Unsuitable, Wires
from qcomp.synthesis.tasks import Oracle

_FEWEST_COUNTED = 3


@last_resort
def by_counting(builder: Builder, task: Oracle) -> None:
    """Fourier states are orthogonal, so the counter comes back to 0 just where the count is 0."""
    is_and, _ = as_list(builder, task)
    builder.require(_FEWEST_COUNTED)
    graph = Graph(spend=builder.spend)
    (holds,) = factored(builder, graph, [truth(graph, task.expression)], only_flat=True)
    parts = graph.conjuncts(holds if is_and else holds ^ 1)
    if len(parts) < _FEWEST_COUNTED:
        raise Unsuitable
    with (
        builder.scratch(len(parts).bit_length()) as counter,
        builder.within(lambda: _count_failures(builder, graph, parts, counter)),
    ):
        builder.build(
            exact(task).with_expression(apply("eq" if is_and else "ne", read(counter), 0))
        )


def _count_failures(builder: Builder, graph: Graph, parts: list[Literal], counter: Wires) -> None:
    for wire in counter:
        builder.h(wire)
    with builder.scratch(1) as flag:
        onto_flag = onto_wires(flag, relative=True, from_zero=True)
        for part in parts:
            with builder.within(partial(write_network, builder, graph, [part ^ 1], onto_flag)):
                for place, wire in enumerate(counter):
                    builder.gate("cp", (*flag, wire), math.pi / 2**place)
    for wire in counter:
        builder.h(wire)
