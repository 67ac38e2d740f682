"""Ways to simplify a construction's controls."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Unsuitable, Wires
from qcomp.synthesis.tasks import MultiX


@contextmanager
def gathered(builder: Builder, controls: Wires) -> Iterator[int]:
    """A scratch wire that stands for two controls or more."""
    if len(controls) < 2:
        raise Unsuitable
    with (
        builder.scratch(1) as (flag,),
        builder.within(lambda: builder.build(MultiX(controls, flag, relative=True))),
    ):
        yield flag


@contextmanager
def flipped(builder: Builder, wires: Sequence[int]) -> Iterator[None]:
    """These wires negated, so that they control on 0."""
    for wire in wires:
        builder.x(wire)
    yield
    for wire in wires:
        builder.x(wire)
