"""Engines are chosen by size, so these settings send small programs down the large ones' paths."""

import pytest

ENGINES = {
    "dense": {},
    "sparse": {"state._ALWAYS_DENSE": -1, "state._FULL_FOR_STRUCTURE": 0},
    "switching": {
        "state._ALWAYS_DENSE": 1,
        "state._FEW_TERMS": 4,
        "state._THIN_FOR_GATES": 4,
        "state._THIN_FOR_STRUCTURE": 3,
        "state._FULL_FOR_STRUCTURE": 2,
        "branching._NARROWEST_SPREAD": 1,
        "branching._SMALLEST_SPLIT": 1,
        "branching._BATCH_BYTES": 15_000,
        "planning._WIDEST_FFT": 1,
        "planning._WIDEST_DIAGONAL_GATE": 0,
        "planning._WIDEST_CONDITION_TRIED_AS_CONTROLS": 1,
        "tally._FEWEST_COMBINED": 1,
    },
    "chunked": {
        "chunks.CHUNK_QUBITS": 4,
        "functions.WIDEST_TABLE": 3,
        "planning._WIDEST_WHOLE_FFT": 1,
        "dense.ROW": 4,
        "dense._ROWS_AT_ONCE": 3,
        "dense._CHUNKS_AT_ONCE": 3,
    },
    "kernels": {
        "state._ALWAYS_DENSE": 3,
        "state._FEW_TERMS": 1,
        "resources._WORK_THAT_REPAYS_KERNELS": 0,
        "dense._FEWEST_FOR_KERNELS": 5,
        "tiling._TILE_BYTES": 2**10,
        "tiling._RUN_BYTES": 2**7,
    },
}


@pytest.fixture(params=ENGINES)
def engine(request, monkeypatch):
    for name, value in ENGINES[request.param].items():
        monkeypatch.setattr(f"qcomp.simulation.{name}", value)
    return request.param
