"""Run the workflow's jobs in Snakemake's own process: starting Python costs more than most do."""

import gc
import importlib
import multiprocessing
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, NoReturn

from filelock import FileLock, Timeout

from samp.errors import INTERRUPTED, SampError
from samp.stages.workflow.console import console
from samp.written import Ledger

_STAGE_MODULES = (
    "network.building",
    "network.reading",
    "plans.searching",
    "outputs.checking",
    "outputs.writing",
)
_INTERNAL = (("stages",), ("variants",))  # in a study's results


def leave(message: str, status: int = 1) -> NoReturn:
    """End the process at once: Snakemake would wait for the jobs, and print a traceback."""
    console.say(message)
    os._exit(status)


def _interrupted(*_: Any) -> None:
    leave(f"\n{INTERRUPTED}", 130)


def _serve_until_orphaned() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _for_users(rule: str, outputs: Iterable[str]) -> list[Path]:
    """A job's outputs, unless only other jobs read them. A download has a record of its own."""
    paths = [*map(Path, outputs)]
    is_internal = rule == "download" or any(path.parts[2:3] in _INTERNAL for path in paths)
    return [] if is_internal else paths


class Runner:
    """Runs the workflow's jobs, and keeps two runs out of one study."""

    def __init__(self, workflow: Any, incomplete: Callable[[], set[str]]) -> None:
        """`incomplete` gives the targets whose jobs must run although Snakemake sees no need."""
        self._workflow = workflow
        self._locks = list[FileLock]()
        self._workers: ProcessPoolExecutor | None = None
        console.listen()
        execute = workflow.execute

        def execute_our_way(**options: Any) -> Any:
            """Snakemake makes these settings only after it has read the Snakefile."""
            workflow.execution_settings.use_threads = True
            # Outputs are atomic and samp's lock dies with its process, so a killed run can go on.
            workflow.execution_settings.lock = False
            workflow.dag_settings.force_incomplete = True
            workflow.dag_settings.forcerun = {*workflow.dag_settings.forcerun, *incomplete()}
            return execute(**options)

        workflow.execute = execute_our_way

    def start(self, studies: Iterable[str]) -> None:
        """Lock the studies, move the user's edits aside, and get ready to run jobs."""
        for name in studies:
            self._lock(Path("results", name))
        self._move_edits_away()
        if self._workflow.local_exec:
            if threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGINT, _interrupted)
            # Threads that import at the same time can be handed half a module.
            for module in _STAGE_MODULES:
                importlib.import_module(f"samp.stages.{module}")

            gc.freeze()  # the collector would go through all those modules again and again
            context = multiprocessing.get_context("spawn")
            self._workers = ProcessPoolExecutor(None, context, _serve_until_orphaned)

    def _move_edits_away(self) -> None:
        """Snakemake deletes a job's outputs before it runs the job."""
        for job in self._workflow.dag.needrun_jobs():
            if outputs := _for_users(job.rule.name, job.output):
                ledger = Ledger(outputs[0])
                ledger.clear_earlier_what_ifs()
                ledger.make_room(outputs)

    def _lock(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._locks.append(lock := FileLock(folder / ".lock", thread_local=False))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            leave(f"Error: {folder}: another run is writing here. Wait for it.")
        except (OSError, NotImplementedError):  # some cluster file systems have no locks
            return
        for scratch in list(folder.rglob(".part[0-9]*-*")):  # of a run that was killed
            shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink(missing_ok=True)

    def run(self, stage: Callable[..., None], job: dict[str, Any], apart: bool = False) -> None:
        """Run one stage as a job.

        `job` is a rule's `locals()`. Jobs that would queue for Python's lock run `apart`.
        """
        from samp.stages.workflow.job import Order, carry_out

        if console.request:
            console.say(self._workflow.get_rule(job["rule"]).message.format(**job))
        inputs = {
            name: Path(given) if isinstance(given, str) else [*map(Path, given)]
            for name, given in job["input"].items()
            if name != "files"  # the settings name those; Snakemake only watches them
        }
        settings = job["params"].settings
        output = job["output"][0]
        log_file = job["log"][0]
        order = Order(stage, inputs, Path(output), settings, job["threads"], Path(log_file))
        try:
            workers = self._workers if apart else None
            error = workers.submit(carry_out, order).result() if workers else carry_out(order)
        except BrokenProcessPool:
            error = f"{output}: its process was killed, perhaps for memory. Use fewer --cores."
        if error:
            console.fail(error)
            raise SampError(f"see {log_file}")
        if outputs := _for_users(job["rule"], job["output"]):
            Ledger(outputs[0]).record(outputs)

    def finish(self) -> None:
        """Snakemake's own report of a failed job buries ours, so ours comes last too."""
        if self._workers:
            self._workers.shutdown()
        if not console.request:
            console.say_errors()
        sys.stderr.flush()
