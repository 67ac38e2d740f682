"""Kernels as numba's dispatchers, through its public interface."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba

from qcomp.jit.marks import globals_used, is_inlined, is_kernel
from qcomp.jit.store import fingerprint


def dispatcher(function: FunctionType, helper: Callable[[FunctionType], Any], **more: Any) -> Any:
    """In it, each kernel that the function calls is replaced by `helper` of that kernel."""
    callees = {name: helper(value) for name, value in globals_used(function) if is_kernel(value)}
    namespace = function.__globals__ | callees
    copy = FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)
    # numba names its cache file after the function, and watches that function's file alone.
    copy.__qualname__ = f"{function.__name__}_{fingerprint(function).hex()[:12]}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(forceinline=is_inlined(function), **options, **more)(copy)


@cache
def plain_twin(function: FunctionType) -> Any:
    """Slower to compile and to load than what `building` makes, but it works with any numba."""
    try:
        return dispatcher(function, _plain_helper, cache=True)
    except RuntimeError:  # no folder is writable
        return dispatcher(function, _plain_helper)


@cache
def _plain_helper(function: FunctionType) -> Any:
    return dispatcher(function, _plain_helper, no_cpython_wrapper=True)
