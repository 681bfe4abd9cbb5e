"""Progress bars, which appear once a task has proved to be long."""

import sys
import threading
from typing import Any, Self, TextIO

from tqdm import tqdm

_PATIENCE_S = 2


class Terminal:
    """Where bars are drawn, when standard error is going to a log."""

    stream: TextIO | None = None


class _PatientBar(tqdm):
    """A bar that no message brings out before its time. tqdm would leave it on the screen."""

    def _is_due(self) -> bool:
        return not self.disable and self.format_dict["elapsed"] >= self.delay

    def clear(self, nolock: bool = False) -> None:
        """Clear the bar, if it has been drawn."""
        if self._is_due():
            super().clear(nolock)

    def refresh(self, nolock: bool = False, lock_args: Any = None) -> None:
        if self._is_due():
            super().refresh(nolock, lock_args)


def progress_bar(
    name: str, unit: str, shown: bool = True, done: int = 0, total: int | None = None, **look: Any
) -> tqdm:
    """A bar that appears only if its task proves to be long."""
    interval_s = 1 if (Terminal.stream or sys.stderr).isatty() else 15
    return _PatientBar(
        desc=name,
        unit=unit,
        initial=done,
        total=total,
        disable=not shown,
        file=Terminal.stream,
        delay=max(_PATIENCE_S, interval_s),
        mininterval=interval_s,
        leave=False,
        **look,
    )


class LongTask:
    """One bar for a task of several steps. Its clock runs on while a step has nothing to tell."""

    def __init__(self, name: str, shown: bool) -> None:
        self._name = name
        look = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
        self._bar = progress_bar(name, "%", shown, total=100, miniters=0, bar_format=look)
        self._ended = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._clock.join()
        self._bar.close()

    def _tick(self) -> None:
        while not self._ended.wait(1):
            self.reach(0)

    def reach(self, share: float, step: str | None = None) -> None:
        """Show that a share of the task is done, at this `step`. The bar never goes back."""
        with self._lock:
            if step:
                self._bar.set_description_str(f"{self._name}, {step}", refresh=False)
            self._bar.update(max(int(100 * share) - self._bar.n, 0))
