"""Chooses how to build a ladder on the device."""

from collections.abc import Sequence

from qcomp.settings import Settings
from qcomp.synthesis.builder import Builder
from qcomp.synthesis.phases.ladder import (
    Ladder,
    Plan,
    all_pairs_plan,
    write_by_plan,
    write_pair_by_pair,
)
from qcomp.synthesis.phases.regions import Region, regions
from qcomp.synthesis.phases.walks import Prices, Schedule

_PATHS_BY_LEVEL = (1, 1, 4, 64)
_MOST_PAIRS_TO_SEARCH = 200


def has_zz_on_all_pairs(settings: Settings) -> bool:
    """Whether a phase on any two qubits' parity is one gate, which no network can better."""
    return not settings.needs_routing and bool({"rzz", "rxx", "ryy"} & set(settings.basis or ()))


def write_ladder(builder: Builder, ladder: Ladder) -> None:
    settings = builder.settings
    if has_zz_on_all_pairs(settings):
        builder.fragment.routing_overhead = 0.5
        write_pair_by_pair(builder, ladder)
        return
    plan = fitted_plan(settings, ladder.reach)
    if plan is not None:
        builder.fragment.routing_overhead = 1
    plan = plan or all_pairs_plan(ladder.reach)
    write_by_plan(builder, ladder, plan.mirrored(len(ladder.wires)) if ladder.mirrored else plan)


def fitted_plan(settings: Settings, reach: Sequence[int]) -> Plan | None:
    """The cheapest plan on some regions of the device. None where all pairs will do."""
    size, pairs = len(reach), sum(last - i for i, last in enumerate(reach))
    entanglers = set(settings.basis or ()) & {"cx", "cz", "ecr", "rzz", "rxx", "ryy", "iswap"}
    # A step of a walk is one iSWAP, where a lone CNOT takes two.
    prices = Prices(cnot=2, step=1) if entanglers == {"iswap"} else Prices(cnot=1, step=2)
    if not pairs:
        return None
    if settings.target is not None and settings.needs_routing:
        paths = _PATHS_BY_LEVEL[settings.level] * _MOST_PAIRS_TO_SEARCH
        paths //= max(pairs, _MOST_PAIRS_TO_SEARCH)
        candidates = regions(settings.target, size, max(1, paths), settings.seed)
    else:
        candidates = [_line(size)] if prices.step < prices.cnot else []
    # Where steps are cheap, walking past every pair can cost less than keeping to a band.
    windows = {reach[0] + 1, size} if prices.step < prices.cnot else {reach[0] + 1}
    schedules = (
        Schedule(region, reach, window, prices)
        for region in candidates
        for window in sorted(windows)
    )
    best = min(schedules, key=lambda schedule: schedule.cost * schedule.region.error, default=None)
    if best is None:
        return None
    if settings.needs_routing:
        return best.plan()
    return Plan(best.plan().steps) if best.cost < prices.cnot * (pairs + size - 1) else None


def _line(size: int) -> Region:
    neighbours = ((2 << node | 1 << node >> 1) % (1 << size) for node in range(size))
    return Region(tuple(range(size)), tuple(range(-1, size - 1)), tuple(neighbours), 1.0)
