"""`samp serve`: bring the city's network up to date, then serve the editor on loopback."""

import multiprocessing
import secrets
import socket
import sys
import webbrowser
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from samp.cli import main
from samp.config.study import timetable_study
from samp.editor.server import LOOPBACK, application
from samp.editor.session import Session
from samp.editor.workspace import Workspace
from samp.errors import SampError
from samp.notes import log

# A fork need not import everything again, but only Linux forks safely.
if sys.platform == "linux":
    _PROCESSES = multiprocessing.get_context("fork")
else:
    _PROCESSES = multiprocessing.get_context("spawn")


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise SampError(
            f"--port {port}: cannot be used ({error}). Choose another, or leave it out."
        ) from error


def _run(arguments: list[str]) -> None:
    log.handlers.clear()  # a run has a console of its own
    sys.exit(main(["run", *arguments]))


def _build(config: Path, targets: list[str]) -> int:
    """Run the workflow, and return its exit status.

    Snakemake takes over its process, so it gets one of its own.
    """
    run = _PROCESSES.Process(target=_run, args=([str(config), *targets],))
    run.start()
    run.join()
    return run.exitcode or 0


def serve(options: Namespace) -> int:
    """Serve the editor until it is interrupted, and return the exit status."""
    study = timetable_study(options.config)
    (folder := Path("results", study.name, "editor")).mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise SampError(
            f"{folder}: another samp serve has this city open. Use that, or stop it."
        ) from None
    with lock, _listening(options.port) as listener:
        if status := _build(options.config, study.build.to_plan_with):
            return status
        session = Session(Workspace(study), options.config, options.sites)
        port = listener.getsockname()[1]
        token = secrets.token_urlsafe(24)
        settings = uvicorn.Config(application(session, port, token), log_level="warning", ws="none")
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        print(f"\nThe editor is at {address}\nCtrl-C stops it; your edits are kept.", flush=True)
        if sys.stdout.isatty() and not options.no_browser:
            webbrowser.open(address)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])
        session.stop()
    return 0
