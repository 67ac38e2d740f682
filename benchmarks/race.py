"""Compiling one case with qcomp and with Qiskit level 3, and tabulating the outcome."""

import math
import time
from statistics import geometric_mean
from typing import NamedTuple

from qiskit import transpile
from qiskit.transpiler import CouplingMap

import qcomp
from qcomp.targets.lookup import find_target

GRAPHS = ("full", "line", "grid", "heavy-hex")
BASIS = ["cz", "rz", "sx", "x"]


class Figures(NamedTuple):
    count: int
    depth: int
    seconds: float


def smallest_target(graph, width):
    if graph == "grid":
        columns = math.ceil(math.sqrt(width))
        return f"grid:{math.ceil(width / columns)}x{columns}"
    if graph == "heavy-hex":
        names = (f"heavy-hex:{distance}" for distance in range(3, 41, 2))
        return next(name for name in names if find_target(name).size >= width)
    return f"{graph}:{width}"


def coupling_map(target):
    edges = find_target(target).edges
    return edges and CouplingMap([pair for a, b in edges for pair in ((a, b), (b, a))])


def timed(work):
    start = time.perf_counter()
    outcome = work()
    return outcome, time.perf_counter() - start


def with_qcomp(program, target, level=2):
    report, seconds = timed(lambda: qcomp.compile(program, target, level=level).report())
    return Figures(report["two_qubit_gates"], report["two_qubit_depth"], seconds)


def with_qiskit(circuit, target):
    """The circuit's qubits are inputs, as qcomp's registers are; its ancilla registers are 0."""
    options = {"basis_gates": BASIS, "optimization_level": 3, "seed_transpiler": 1}
    graph = coupling_map(target)
    compiled, seconds = timed(lambda: transpile(circuit, coupling_map=graph, **options))
    depth = compiled.depth(lambda step: len(step.qubits) == 2)
    return Figures(compiled.count_ops().get("cz", 0), depth, seconds)


def warm_up(circuit):
    """So that neither side is timed loading its kernels or plugins."""
    for graph in GRAPHS:
        target = smallest_target(graph, 20)
        with_qcomp(qcomp.parse("qubit[8] a, b\nrepeat 9 { qft a; b += a; mark a < 99 }"), target)
        with_qiskit(circuit, target)


def markdown(header, rows):
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def mean_ratio(pairs, field):
    ratios = (max(getattr(a, field), 1e-9) / max(getattr(b, field), 1e-9) for a, b in pairs)
    return geometric_mean(ratios)


def count_table(results):
    """`results` has, for each case, qcomp's and Qiskit's figures on each graph."""
    rows = [
        [name, *(f"{ours.count:,} / {theirs.count:,}" for ours, theirs in pairs)]
        for name, pairs in results.items()
    ]
    return markdown(["Case", *GRAPHS], rows)


def ratios(results):
    pairs = [pair for case in results.values() for pair in case]
    count, depth, seconds = (mean_ratio(pairs, field) for field in Figures._fields)
    worst = max(max(ours.count, 1) / max(theirs.count, 1) for ours, theirs in pairs)
    return [f"{figure:.2f}" for figure in (count, worst, depth, seconds)]


def ratio_table(results_by_level):
    rows = [[f"-O{level}", *ratios(results)] for level, results in results_by_level.items()]
    return markdown(["qcomp / Qiskit", "Count", "Worst count", "Depth", "Time"], rows)
