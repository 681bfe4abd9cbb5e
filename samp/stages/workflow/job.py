"""One job of the workflow: its outputs, its log, and how it fails.

A stage is a function of its `Job`, its `settings` if it has any, and its input files by name.
"""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_type_hints

import pandas as pd
from pydantic import TypeAdapter

from samp.compute.threads import Threads
from samp.errors import EXPECTED, explained
from samp.files import atomic
from samp.notes import Notes, log
from samp.tables import write_tables


@dataclass(frozen=True)
class Job:
    """One job's output, its threads and its notes."""

    output: Path  # the first
    threads: int = 1
    notes: Notes = field(default_factory=Notes)

    def save(self, tables: dict[str, pd.DataFrame], **info: Any) -> None:
        """Store the job's tables and notes as its output, atomically."""
        with atomic(self.output) as scratch:
            write_tables(scratch, tables, {"notes": self.notes, **info})


@dataclass(frozen=True)
class Order:
    """What Snakemake asks of a stage."""

    stage: Callable[..., None]
    inputs: dict[str, Path | list[Path]]
    output: Path
    settings: str  # JSON
    threads: int
    log_file: Path


@contextmanager
def _logged(path: Path) -> Iterator[None]:
    """Jobs share a process, so a log takes only what its own thread says."""
    logging.raiseExceptions = False  # a full disk is reported once, by the write that needs it
    handler = logging.FileHandler(path, "w", encoding="utf-8")
    thread = threading.get_ident()
    handler.addFilter(lambda record: record.thread == thread)
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.close()


def _record_use(path: Path, seconds: float) -> None:
    """Seconds, and the most megabytes that the process has held, earlier jobs included."""
    megabytes = ""
    if sys.platform != "win32":
        import resource

        unit = 2**20 if sys.platform == "darwin" else 2**10
        megabytes = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit:.0f}"
    path.write_text(f"s\tmax_rss\n{seconds:.2f}\t{megabytes}\n", encoding="utf-8")


def carry_out(order: Order) -> str | None:
    """Run a stage, and return its error in a user's words if there is one."""
    arguments: dict[str, Any] = dict(order.inputs)
    started = time.monotonic()
    with _logged(order.log_file), Threads(1).serial_blas():
        log.info(f"Making {order.output}")
        try:
            if kind := get_type_hints(order.stage).get("settings"):
                arguments["settings"] = TypeAdapter(kind).validate_json(order.settings)
            order.stage(Job(order.output, order.threads), **arguments)
            _record_use(order.log_file.with_suffix(".tsv"), time.monotonic() - started)
        except EXPECTED as error:
            log.error(f"Error: {explained(error)}")
            return explained(error)
        except Exception as error:
            log.exception("This is a fault in samp.")
            return f"a fault in samp ({error!r}). Please report it, with {order.log_file}."
    return None
