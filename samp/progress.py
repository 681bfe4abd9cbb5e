"""Progress bars, which appear once a task has proved to be long."""

import sys
from typing import Any, TextIO

from tqdm import tqdm

_PATIENCE_S = 2


class Terminal:
    """Where bars are drawn, when standard error is going to a log."""

    stream: TextIO | None = None


def progress_bar(
    name: str, unit: str, shown: bool = True, done: int = 0, total: int | None = None, **look: Any
) -> tqdm:
    return tqdm(
        desc=name,
        unit=unit,
        initial=done,
        total=total,
        disable=not shown,
        file=Terminal.stream,
        delay=_PATIENCE_S,
        mininterval=1 if (Terminal.stream or sys.stderr).isatty() else 15,
        leave=False,
        **look,
    )
