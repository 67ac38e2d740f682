"""A permutation of a register's values, from its table."""

from qcomp.synthesis.builder import Builder
from qcomp.synthesis.task import Wires
from qcomp.synthesis.tasks import XorTable


def write_permutation(builder: Builder, wires: Wires, images: list[int], controls: Wires) -> None:
    """At most 2n - 1 steps, each of which flips one wire by a function of the others.

    A flip before and a flip after leave a permutation that keeps that wire as it is.
    """
    openings, closings = [], []
    for place in range(len(wires)):
        before, after = _flips(images, 1 << place)
        openings.append((place, before))
        closings.append((place, after))
        images = [images[value ^ before[value]] for value in range(len(images))]
        images = [image ^ after[image] for image in images]
    for place, flips in openings + closings[::-1]:
        table = tuple(flip >> place for value, flip in enumerate(flips) if not value >> place & 1)
        if any(table):
            others = wires[:place] + wires[place + 1 :]
            builder.build(XorTable(others, (wires[place],), table, controls))


def _flips(images: list[int], bit: int) -> tuple[list[int], list[int]]:
    """For each value, `bit` or 0: to be added before, and after, so that the bit is kept between.

    Two inputs that differ in the bit need different values of it between, and so do two outputs.
    Those demands form even cycles, each of which is settled from its least value.
    """
    sources = sorted(range(len(images)), key=images.__getitem__)
    before, after, seen = [0] * len(images), [0] * len(images), set[int]()
    for value in range(len(images)):
        while value not in seen:
            seen.update((value, value ^ bit))
            image = images[value ^ bit]
            before[value] = before[value ^ bit] = value & bit
            after[image] = after[image ^ bit] = ~image & bit
            value = sources[image ^ bit]
    return before, after
