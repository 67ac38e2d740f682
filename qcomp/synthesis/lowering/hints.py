"""Gathers the placements that constructions ask for, in terms of the whole circuit's wires."""

from functools import cache
from typing import TypeAlias

from qcomp.synthesis.fragment import Fragment

Hint: TypeAlias = tuple[tuple[int, int], ...]

_MOST_HINTS = 6


def placement_hints(root: Fragment) -> tuple[Hint, ...]:
    """Those that stand for the most gates come first."""

    @cache
    def weighted(fragment: Fragment) -> dict[Hint, int]:
        weights = dict.fromkeys(fragment.hints, fragment.row_count)
        for use in fragment.uses:
            for hint, weight in weighted(use.fragment).items():
                if use.wires is not None:
                    hint = tuple((use.wires[wire], place) for wire, place in hint)
                weights[hint] = weights.get(hint, 0) + weight * use.count
        return dict(sorted(weights.items(), key=lambda entry: -entry[1])[:_MOST_HINTS])

    return tuple(weighted(root))
