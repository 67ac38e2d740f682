"""python -m benchmarks.simulation [CASE ...] [--peers P,P]: the simulator beside its peers.

Each figure comes from a process of its own, after a small run that loads what the simulator needs.
qcomp's times include reading the program's text; the peers' leave out building their circuits.
"""

import argparse
import math
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import qcomp
from benchmarks.simulator_peers import PEERS, SHOTS, aer_grover
from qcomp.algorithms.order_programs import order_program
from qcomp.simulation.run import simulate

COLUMNS = {
    "double": "qcomp",
    "single": "qcomp, single",
    "aer": "Aer",
    "braket": "Braket local",
    "qulacs": "Qulacs",
    "qsim": "qsim, single",
}
SAMPLES = Path(__file__).resolve().parent.parent / "samples"
WIDTH, WARM_UP_WIDTH, MEMORY_WIDTH = 24, 20, 28
GROVER_WIDTH, GROVER_WANTED, GROVER_ITERATIONS, AER_ITERATIONS = 20, 314159, 804, 8
LONG_ORDERS = 4079 * 4007
"""Both are safe primes, so nearly every base has an order of 4 or 8 million."""


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int

    def __str__(self):
        return f"{self.seconds:.2f} s"


def fourier_gates(width):
    angles = np.random.default_rng(0).uniform(0, math.pi, width).tolist()
    gates = [("ry", (qubit,), (angle,)) for qubit, angle in enumerate(angles)]
    for high in reversed(range(width)):
        gates.append(("h", (high,), ()))
        gates += [("cp", (high - step, high), (math.pi / 2**step,)) for step in range(1, high + 1)]
    return gates + [("swap", (low, width - 1 - low), ()) for low in range(width // 2)]


def layered_gates(width, layers=20):
    rng, gates = np.random.default_rng(0), []
    for layer in range(layers):
        gates += [("u3", (q,), rng.uniform(0, math.tau, 3).tolist()) for q in range(width)]
        gates += [("cx", (q, q + 1), ()) for q in range(layer % 2, width - 1, 2)]
    return gates


def as_qasm(width, gates):
    lines = ["OPENQASM 3;", 'include "stdgates.inc";', f"qubit[{width}] q;"]
    for name, qubits, angles in gates:
        arguments = f"({', '.join(map(repr, angles))})" if angles else ""
        lines.append(f"{name}{arguments} {', '.join(f'q[{qubit}]' for qubit in qubits)};")
    return "\n".join(lines)


def own_run(text, precision="double", shots=SHOTS):
    return lambda: simulate(qcomp.parse(text)._ir, shots=shots, seed=0, precision=precision)


def flat_run(simulator, make_gates, width):
    if simulator in PEERS:
        return PEERS[simulator](width, make_gates(width))
    return own_run(as_qasm(width, make_gates(width)), simulator)


def _cost_here(make_run, make_warm_up):
    make_warm_up()()
    run = make_run()
    start = time.perf_counter()
    run()
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, peak if sys.platform == "darwin" else peak * 1024)


def cost(simulator, make_run, warm_up_gates=layered_gates):
    make_warm_up = partial(flat_run, simulator, warm_up_gates, WARM_UP_WIDTH)
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_cost_here, make_run, make_warm_up).result()


def flat_rows(title, make_gates, peers):
    costs = {
        simulator: cost(simulator, partial(flat_run, simulator, make_gates, WIDTH), make_gates)
        for simulator in ("double", "single", *peers)
    }
    yield f"{WIDTH} qubits: {title}", costs
    if peers:
        own = {peer: costs["single" if peer == "qsim" else "double"] for peer in peers}
        shares = {peer: f"{own[peer].seconds / costs[peer].seconds:.2f}" for peer in peers}
        yield "qcomp's time over the peer's, at the same precision", shares


def memory_rows(peers):
    cells = {}
    for precision, amplitude_bytes in (("double", 16), ("single", 8)):
        run = partial(flat_run, precision, partial(layered_gates, layers=4), MEMORY_WIDTH)
        cells[precision] = (
            f"{cost(precision, run).peak_bytes / (amplitude_bytes << MEMORY_WIDTH):.2f}"
        )
    yield f"{MEMORY_WIDTH} qubits: peak memory over the state vector's", cells


def shor_rows(peers):
    text = (SAMPLES / "shor799.qprog").read_text("utf-8")
    whole = cost("double", partial(own_run, text, shots=None))
    cell = f"{whole}, {whole.peak_bytes / 1e9:.2f} GB"
    yield "Order finding for 799 on 30 qubits, exact", {"double": cell}


def recycled_rows(peers):
    text = order_program(LONG_ORDERS, 3, recycled=True)
    costs = {p: cost(p, partial(own_run, text, p, shots=1)) for p in ("double", "single")}
    yield "Order finding for a 24-bit number with one recycled control, one shot", costs


def grover_rows(peers):
    scaled = {}
    if "aer" in peers:
        few, none = (
            cost("aer", partial(aer_grover, GROVER_WIDTH, GROVER_WANTED, iterations)).seconds
            for iterations in (AER_ITERATIONS, 0)
        )
        seconds = none + (few - none) * GROVER_ITERATIONS / AER_ITERATIONS
        scaled["aer"] = f"{seconds:.0f} s, scaled from {AER_ITERATIONS} iterations"
    loops = {
        f"for i in range({GROVER_ITERATIONS})": f"{GROVER_ITERATIONS} iterations one by one",
        f"repeat {GROVER_ITERATIONS}": "the same as a `repeat`, which has a closed form",
    }
    for loop, title in loops.items():
        text = f"qubit[{GROVER_WIDTH}] v\nh v\n{loop} {{ mark v == {GROVER_WANTED}; diffuse v }}"
        own = cost("double", partial(own_run, text))
        cell = f"{own}, {seconds / own.seconds:.0f} times faster" if scaled else own
        yield f"Grover on {GROVER_WIDTH} qubits: {title}", {"double": cell, **scaled}


CASES = {
    "qft": partial(flat_rows, "`ry` on each, then a flat QFT", fourier_gates),
    "layers": partial(flat_rows, "20 layers of random `u` and CNOTs", layered_gates),
    "memory": memory_rows,
    "shor": shor_rows,
    "recycled": recycled_rows,
    "grover": grover_rows,
}


def measure(cases=CASES, peers=tuple(PEERS)):
    # Imported here, or Qiskit would count towards the peak memory of each spawned process.
    from benchmarks.race import markdown

    columns = ["double", "single", *peers]
    rows = [
        [title, *(cells.get(column, "") for column in columns)]
        for case in cases
        for title, cells in CASES[case](peers)
    ]
    return markdown(["Case", *(COLUMNS[column] for column in columns)], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--peers", default=",".join(PEERS), help="default %(default)s; '' for none")
    options = parser.parse_args()
    peers = [peer for peer in options.peers.split(",") if peer]
    if unknown := sorted((set(options.cases) - CASES.keys()) | (set(peers) - PEERS.keys())):
        parser.error(f"there is no case or peer called {unknown[0]}")
    print(measure(options.cases or CASES, peers))


if __name__ == "__main__":
    main()
