"""Which passes to run, and from where."""


import numpy as np

from qcomp.passes.routing.layouts import *
from qcomp.passes.routing.sweeps import *


def best_outcome(router, device, starts, level, seed, connected):
    style = Style(width=16)
    outs = []
    if connected:
        order = spectral_order(ties_of(router.blocks.wires, router.width, 1e9))
        s = np.empty(router.width, np.int32)
        s[order] = tour(device, router.width, 3000, seed)
        starts = [*starts, router.nowhere, s]
    for s in starts:
        for k in range(3):
            outs.append(router.run(s, k % 2 == 1, style))
            s = outs[-1].ends
    return min(outs, key=lambda o: o.cost)
