"""The `samp` command. A subcommand's module is imported only when it runs."""

import argparse
import logging
import sys
import time
from collections.abc import Callable
from pathlib import Path

from samp.errors import EXPECTED, INTERRUPTED, explained
from samp.notes import log


def _instance_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("instance", type=Path, help="results/<name>/network, or a folder in the authors' format")
    add("--waiting", choices=["every_arc", "boarding"], help="where a line's headway is charged")
    add("--config", type=Path, help="take model, limits and search from this config")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, such as limits.user_cost=2%%; may be repeated",
    )
    add("--threads", type=int, help="default: every core")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="samp",
        description="Change a timetable so that the worst-served reach clinics better.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, about: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=about, description=about)

    init = command("init", "write a commented config for the files in a folder")
    init.add_argument("folder", type=Path, nargs="?", default=Path(), help="default: this one")
    init.add_argument("--out", type=Path, help="default: city.yaml in that folder")

    check = command("check", "read a config's files, and report every problem and assumption")
    check.add_argument("config", type=Path)

    access = command("access", "show who cannot get where today, and why")
    access.add_argument("config", type=Path)
    access.add_argument("--threads", type=int, help="default: up to four cores")

    run = command("run", "run a config, from raw files to reports")
    run.add_argument(
        "--verbose", action="store_true", help="show all that Snakemake and the jobs say"
    )
    run.add_argument("config", type=Path)
    run.add_argument(
        "arguments",
        nargs=argparse.REMAINDER,
        help="for Snakemake: options, or the targets network, curves and robustness",
    )

    compare = command("compare", "score a draft timetable against today's")
    compare.add_argument("config", type=Path)
    compare.add_argument("feeds", nargs="+", metavar="FEED.zip", help="in place of all of today's")
    compare.add_argument("--name", help="of its results folder; default: the first file's")
    compare.add_argument("--date", metavar="YYYY-MM-DD", help="default: its typical weekday")

    serve = command("serve", "edit a plan on a map, in your browser")
    serve.add_argument("config", type=Path)
    serve.add_argument("--port", type=int, default=0, help="on 127.0.0.1; default: a free one")
    serve.add_argument("--sites", type=Path, help="a table of candidate sites for a new facility")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")

    times = command("times", "write today's door-to-door minutes to each facility")
    times.add_argument("config", type=Path)
    times.add_argument("--out", type=Path, required=True, help="a CSV file")
    times.add_argument("--window", metavar="HH:MM-HH:MM", help="default: the facilities' hours")
    times.add_argument(
        "--arrive-by", action="store_true", help="be there by each minute, as for an appointment"
    )
    times.add_argument("--home", action="store_true", help="from the facility to the community")
    times.add_argument("--threads", type=int, help="default: every core")

    evaluate = command("evaluate", "score one fleet on a network, in the frequency model")
    _instance_options(evaluate)
    evaluate.add_argument("--fleet", type=Path, help="a CSV of line,fleet; default: today's")
    evaluate.add_argument("--json", action="store_true", help="print JSON")

    solve = command(
        "solve", "search for fleets in the frequency model, and write a scenario folder"
    )
    _instance_options(solve)
    solve.add_argument("--out", type=Path, required=True, help="the scenario folder")
    solve.add_argument("--method", choices=["tabu", "guided"])
    solve.add_argument("--seed", type=int)
    solve.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for the whole command"
    )
    solve.add_argument("--start", type=Path, help="a fleet file to start from")

    export = command("export", "write a network in the authors' format")
    _instance_options(export)
    export.add_argument("--out", type=Path, required=True, help="gets a folder data/")
    return parser


def _command(name: str) -> Callable[[argparse.Namespace], int | None]:
    if name == "run":
        from samp.cli.run import run

        return run
    if name == "access":
        from samp.cli.access import access

        return access
    if name == "compare":
        from samp.cli.compare import compare

        return compare
    if name == "init":
        from samp.cli.init import init

        return init
    if name == "check":
        from samp.cli.check import check

        return check
    if name == "serve":
        from samp.cli.serve import serve

        return serve
    if name == "times":
        from samp.cli.times import times

        return times
    from samp.cli.instance import evaluate, export, solve

    return {"evaluate": evaluate, "solve": solve, "export": export}[name]


def main(arguments: list[str] | None = None) -> int:
    """Run the `samp` command, and return its exit status."""
    parser = _parser()
    began = time.monotonic()
    options = parser.parse_args(arguments, argparse.Namespace(began=began))
    if options.version:
        from importlib.metadata import version

        print(version("samp"))
        return 0
    if options.command is None:
        parser.print_help()
        return 2
    handler = logging.StreamHandler(sys.stdout if options.command == "check" else None)
    log.setLevel(logging.WARNING if options.command == "access" else logging.INFO)
    if options.command not in ("run", "compare"):  # they have a console of their own
        log.addHandler(handler)
    try:
        return _command(options.command)(options) or 0
    except EXPECTED as error:
        print(f"Error: {explained(error)}", file=sys.stderr)
    except KeyboardInterrupt:
        print(f"\n{INTERRUPTED}", file=sys.stderr)
        return 130
    finally:
        log.removeHandler(handler)
    return 1
