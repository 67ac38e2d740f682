"""Every construction, by the task that it builds. Each is tried, and the cheapest is kept."""

from qcomp.synthesis.arithmetic import listing as arithmetic
from qcomp.synthesis.builder import Construction
from qcomp.synthesis.logic import listing as logic
from qcomp.synthesis.phases import listing as phases
from qcomp.synthesis.task import Task

CATALOGUE: dict[type[Task], list[Construction]] = {}
for _family in (logic, arithmetic, phases):
    for _task, _constructions in _family.CONSTRUCTIONS.items():
        CATALOGUE.setdefault(_task, []).extend(_constructions)
