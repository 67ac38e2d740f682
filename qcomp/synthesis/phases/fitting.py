"""Chooses how to build a ladder on the device."""

from qcomp.synthesis.builder import Builder
from qcomp.synthesis.phases.ladder import Ladder, all_pairs_plan, write_by_plan


def write_ladder(builder: Builder, ladder: Ladder) -> None:
    write_by_plan(builder, ladder, all_pairs_plan(ladder.reach))
