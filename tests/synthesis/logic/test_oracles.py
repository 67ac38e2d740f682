import math
from random import Random

import pytest

from qcomp.synthesis.logic import oracles
from qcomp.synthesis.task import Unsuitable
from qcomp.synthesis.tasks import MarkWhere, XorValue
from tests.synthesis.harness import check, controlled, phased, place, value_on
from tests.synthesis.logic.expressions import random_expression

REGISTERS = [(0, 1, 2), (3, 4)]


def check_xor(task, function, *how, **options):
    act = controlled(task.controls, lambda index: index ^ place(function(index), task.target))

    def meaning(index):
        return None if task.from_zero and value_on(index, task.target) else act(index)

    return check(task, meaning, *how, **options)


def check_mark(task, function, *how, **options):
    meaning = controlled(task.controls, phased(lambda index: math.pi * bool(function(index))))
    return check(task, meaning, *how, **options)


def random_oracle(random, depth):
    value, function = random_expression(random, REGISTERS, depth)
    controls = random.choice([(), (), (5,), (5, 0)])
    if random.random() < 0.4:
        return MarkWhere(value, controls), function, check_mark
    target = (6, 7, 8)[: random.randint(1, 3)]
    task = XorValue(target, value, controls, random.random() < 0.4, random.random() < 0.3)
    return task, function, check_xor


@pytest.mark.parametrize("seed", range(60))
def test_random_oracles_fit_any_scratch(seed):
    random = Random(seed)
    task, function, check_oracle = random_oracle(random, 3)
    check_oracle(task, function, clean=random.choice((0, 1, 2, 4, 40)), dirty=random.randint(0, 1))


@pytest.mark.parametrize(
    "construction", [oracles.by_graph, oracles.by_graph_of_table, oracles.by_cubes]
)
@pytest.mark.parametrize("seed", range(40))
def test_each_construction_on_random_oracles(construction, seed):
    random = Random(seed + 1000)
    task, function, check_oracle = random_oracle(random, 2)
    for clean in (0, 1, 2, 3, 5, 8, 12, 1000):
        try:
            check_oracle(task, function, construction, clean=clean)
            return
        except Unsuitable:
            continue
    pytest.fail("no amount of scratch was enough")
