"""Keeps long work stoppable. A *check-in* is called between its steps, and raises to cancel it."""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, wait
from functools import lru_cache
from threading import Thread
from typing import Any, TypeVar

import numpy as np

CheckIn = Callable[[], None]
Result = TypeVar("Result")
Columns = TypeVar("Columns", bound=tuple)

_POLL_SECONDS = 0.05


def carry_on() -> None:
    """The check-in of work that nobody can cancel."""


def batches(count: int, size: int, check_in: CheckIn) -> Iterator[slice]:
    """Cuts `range(count)` into slices, and checks in before each. There is one even if `count` is 0."""
    size = max(size, 1)
    for first in range(0, max(count, 1), size):
        check_in()
        yield slice(first, min(first + size, count))


def joined(parts: list[Columns]) -> Columns:
    """Named tuples of arrays, end to end."""
    if len(parts) == 1:
        return parts[0]
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def waited_for(work: Callable[[], Result], check_in: CheckIn) -> Result:
    """Runs work that cannot check in on a thread of its own. If cancelled, it is left to finish unheeded."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    while not wait([future], _POLL_SECONDS).done:
        check_in()
    return future.result()


class Cache:
    """Keeps the latest results by a key, of which a check-in is no part. Cancelled work leaves nothing."""

    def __init__(self, size: int) -> None:
        self._slot = lru_cache(maxsize=size)(_empty_slot)
        self.cache_clear = self._slot.cache_clear

    def get(self, key: Hashable, build: Callable[[], Result]) -> Result:
        """The result kept for `key`, or else what `build` returns."""
        slot = self._slot(key)
        if not slot:
            slot.append(build())
        return slot[0]


def _empty_slot(key: Hashable) -> list[Any]:
    return []
