"""How long work tells the user about itself without knowing who listens."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def report(activity: str, done: int = 0, total: int = 0) -> None:
    """Say that `done` of `total` steps are finished; a total of 0 means unknown."""
    if listener := _listener.get():
        listener(activity, done, total)


def notice(message: str) -> None:
    """Say something that the user should see even when nothing shows progress."""
    print(f"qcomp: {message}", file=sys.stderr, flush=True)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
