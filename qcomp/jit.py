"""Kernels: plain Python functions that numba compiles when the input is large enough to repay it.

A function marked `@kernel` stays an ordinary function. `native(f)` is its compiled twin, in which
the kernels that it calls are compiled too. Twins release the GIL, so `in_parallel` spreads them
over the cores without numba's own threading layer, which is slow to compile and unsafe to fork.

The two forms may round differently. Choose between them by the input alone, never by whether
numba happens to be loaded, or one input would give different output in different processes.
"""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from qcomp import progress

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_options: dict[Callable[..., Any], dict[str, Any]] = {}
_twins: dict[Callable[..., Any], Any] = {}
_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Mark a function as one that numba can compile. It may not recurse."""
    _options[function] = {}
    return function


def kernel_with(**numba_options: Any) -> Callable[[Function], Function]:
    """`kernel`, with options for `numba.njit` such as `fastmath` or `inline`."""

    def mark(function: Function) -> Function:
        _options[function] = numba_options
        return function

    return mark


def native(function: Function) -> Function:
    """The compiled twin of a kernel."""
    if function not in _twins:
        with _lock:
            if function not in _twins:
                _twins[function] = _twin(cast(FunctionType, function), entry=True)
    return cast(Function, _twins[function])


def choose(function: Function, compiled: bool) -> Function:
    return native(function) if compiled else function


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`work` on each item, on all cores; the outcomes keep the items' order."""
    items = list(items)
    nested = threading.current_thread().name.startswith("qcomp-worker")
    if len(items) < 2 or core_count() < 2 or nested:
        return [work(item) for item in items]
    return list(_workers(os.getpid()).map(work, items))


@cache
def _workers(process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix="qcomp-worker")


@cache
def _twin(function: FunctionType, entry: bool) -> Any:
    namespace = dict(function.__globals__)
    for name, value in _globals_used(function):
        if _is_kernel(value):
            namespace[name] = _twin(value, entry=False)
    copy = FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options |= _options[function]
    if not entry:
        return _blind_to_literals(_numba().njit(no_cpython_wrapper=True, **options)(copy))
    # numba names its cache file after the function, and watches that function's file alone.
    copy.__qualname__ = f"{function.__name__}_{_fingerprint(function)}"
    try:
        return _numba().njit(cache=True, **options)(copy)
    except RuntimeError:
        _warn_of_no_cache()
        return _numba().njit(**options)(copy)


def _blind_to_literals(twin: Any) -> Any:
    """Left alone, numba compiles a helper again for each constant that it is called with."""
    resolve, unliteral = twin.get_call_template, _numba().types.unliteral
    twin.get_call_template = lambda args, named: resolve(tuple(map(unliteral, args)), named)
    return twin


def _is_kernel(value: object) -> bool:
    return isinstance(value, FunctionType) and value in _options


def _globals_used(function: FunctionType) -> Iterator[tuple[str, Any]]:
    names, pending = set[str](), [function.__code__]
    while pending:
        code = pending.pop()
        names.update(code.co_names)
        pending += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    for name in sorted(names & function.__globals__.keys()):
        yield name, function.__globals__[name]


@cache
def _fingerprint(function: FunctionType) -> str:
    """Changes whenever the kernel, a kernel that it calls or a constant that it reads does."""
    digest = hashlib.sha256(_file_digest(function.__code__.co_filename))
    for _, value in _globals_used(function):
        if _is_kernel(value):
            digest.update(_fingerprint(value).encode())
        elif isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, int | float | complex | tuple | np.number):
            digest.update(repr(value).encode())
    return digest.hexdigest()[:12]


@cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith("qcomp."):
                _announce_compilation()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    return numba


@cache
def _announce_compilation() -> None:
    progress.notice("compiling kernels for this machine; they are cached, so this happens once")


@cache
def _warn_of_no_cache() -> None:
    progress.notice("found no writable folder to cache kernels in; set NUMBA_CACHE_DIR to one")
