"""One job of the workflow: its files and settings, its log, and how it fails."""

import importlib
import json
import logging
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from samp.errors import SampError
from samp.notes import Notes, log

_MODULES = {
    "raw": "download generate",
    "reading": "timetable communities facilities ridership streets",
    "building": "clusters lines walking access_arcs demand express artificial assemble",
    "searching": "solve point case curve",
    "checking": "today check",
    "writing": "tables report layers feeds sweep_table curve_table robustness_table "
    "reproduction index",
}


@dataclass
class Job:
    inputs: dict[str, Any]
    outputs: list[str]
    settings: Any
    threads: int = 1
    notes: Notes = field(default_factory=Notes)

    @property
    def output(self) -> Path:
        return Path(self.outputs[0])

    def path(self, name: str) -> Path:
        return Path(self.inputs[name])

    def load(self, stage: str) -> tuple[dict[str, Any], dict[str, Any]]:
        from samp._tables import read_tables

        return read_tables(self.path(stage))

    def save(self, tables: dict[str, Any], **info: Any) -> None:
        from samp._files import atomic
        from samp._tables import write_tables

        with atomic(self.output) as scratch:
            write_tables(scratch, tables, {"notes": self.notes, **info})


def run(
    rule: str,
    inputs: dict[str, Any],
    outputs: list[str],
    settings: str,
    threads: int,
    log_file: str,
) -> None:
    logging.raiseExceptions = False  # a full disk is reported once, by the write that needs it
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    log.addHandler(logging.FileHandler(log_file, "w", encoding="utf-8"))
    module = next(name for name, rules in _MODULES.items() if rule in rules.split())
    try:
        log.info(f"Making {outputs[0]}")
        stage = getattr(importlib.import_module(f"samp.stages.{module}"), rule)
        stage(Job(inputs, outputs, json.loads(settings), threads))
    except SampError as error:
        log.error(f"Error: {error}")
        sys.exit(1)
    except OSError as error:
        log.error(f"Error: {outputs[0]}: {error}. Check the disk's space and permissions.")
        sys.exit(1)
    except MemoryError:
        log.error(f"Error: {outputs[0]}: out of memory. Lower clusters.count or demand.zones.")
        sys.exit(1)
    except KeyboardInterrupt:
        log.error("Interrupted. Run the same command again to go on.")
        sys.exit(130)
    except Exception:
        log.exception("This is a fault in samp. Please report it, with this log.")
        sys.exit(1)
