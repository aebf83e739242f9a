"""Long steps say how far they are. Only the command line listens, and draws a bar."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[int], None]  # told how many more parts are done
Bar = Callable[[str, int | None], AbstractContextManager[Advance]]  # given a title, and the parts if they are known
_bar: ContextVar[Bar | None] = ContextVar("bar", default=None)


@contextmanager
def showing(bar: Bar | None) -> Iterator[None]:
    token = _bar.set(bar)
    try:
        yield
    finally:
        _bar.reset(token)


@contextmanager
def step(title: str, parts: int | None = None) -> Iterator[Advance]:
    """A step within another is not shown. As a decorator it shows a function's whole call."""
    if (bar := _bar.get()) is None:
        yield lambda done: None
    else:
        with showing(None), bar(title, parts) as advance:
            yield advance
