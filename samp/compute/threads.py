"""Run kernels side by side. They release the GIL, so plain threads are enough."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class _SerialBlas:
    """Keeps BLAS to one thread. The limit is the process's, so it holds until all are done."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._limits = ExitStack()
        self._libraries = ThreadpoolController()
        self._modules = 0

    def __enter__(self) -> None:
        with self._lock:
            is_stale = len(sys.modules) != self._modules  # another BLAS may have been loaded
            if is_stale:
                self._libraries = ThreadpoolController()  # finding them takes milliseconds
                self._modules = len(sys.modules)
            if is_stale or not self._holders:
                self._limits.enter_context(self._libraries.limit(limits=1, user_api="blas"))
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._limits.close()


_SERIAL_BLAS = _SerialBlas()


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def quick_turns() -> Iterator[None]:
    """Make threads take turns at Python more often, for a while.

    A thread that returns from a kernel waits for its turn at Python, by default for 5 ms.
    """
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


class Baton:
    """Lets one thread at a time run Python, while the others are in long kernels.

    Left to themselves, two threads hand the interpreter over at each small call to numpy, which
    costs more than the second thread gains.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def holding(self) -> AbstractContextManager:
        """A context in which this thread alone runs Python."""
        return self._lock

    @contextmanager
    def passed(self) -> Iterator[None]:
        """A context in which a thread that holds the baton lets others have it."""
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()


class Threads:
    """A pool of threads. Each task writes its own output, so their count never changes a result."""

    def __init__(self, count: int | None = None) -> None:
        self.count = max(1, min(count or available_cores(), available_cores()))
        self._pool = ThreadPoolExecutor(max(1, self.count - 1))

    def serial_blas(self) -> AbstractContextManager:
        """A context in which BLAS uses one thread.

        BLAS rounds differently on more threads, and its idle ones spin on our cores.
        """
        return _SERIAL_BLAS

    def map(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Each item's answer, in the items' order."""
        answers: dict[int, Answer] = {}
        self.run(lambda number: answers.update({number: task(items[number])}), len(items))
        return [answers[number] for number in range(len(items))]

    def run(self, task: Callable[[int], object], tasks: int) -> None:
        """Call `task` with each number below `tasks`, and wait until all are done."""
        queue = iter(range(tasks))  # next() on a range is atomic

        def drain() -> None:
            for number in queue:
                task(number)

        helpers = [self._pool.submit(drain) for _ in range(min(self.count, tasks) - 1)]
        try:
            drain()
        finally:
            for _ in queue:  # after Ctrl-C, leave the helpers nothing more to do
                pass
        for helper in helpers:
            if not helper.cancel():
                helper.result()
