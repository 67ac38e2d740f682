"""What the routing kernels share: array types and linked lists along wires."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Flags: TypeAlias = NDArray[np.bool_]
Shorts: TypeAlias = NDArray[np.int16]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

NONE = -1

whole = cast(Callable[[Any], int], np.int64)
"""In a kernel `int` keeps a narrow type, and each new type of argument is compiled anew."""


def ints(values: object) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def unset(*shape: int) -> Ints:
    return np.full(shape, NONE, dtype=np.int32)


def link_wires(wires: Ints, width: int) -> tuple[Ints, Ints]:
    """The first link on each wire, and the link that follows each link on its wire.

    A link is `3 * item + slot`, for operand `slot` of one of the items that `wires` lists.
    """
    flat = wires.ravel()
    links = np.flatnonzero(flat >= 0)
    links = links[np.argsort(flat[links].astype(np.int16), kind="stable")]
    on_wire = flat[links]
    continues = on_wire[1:] == on_wire[:-1]
    first, following = unset(width), unset(len(flat))
    following[links[:-1][continues]] = links[1:][continues]
    starts = np.concatenate([links[:1], links[1:][~continues]])
    first[flat[starts]] = starts
    return first, following
