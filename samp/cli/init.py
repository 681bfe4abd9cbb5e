"""`samp init`: a first config, from what the files in a folder look like."""

import json
import logging
import os
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from samp.config.sources import PlaceSource, Source
from samp.errors import SampError
from samp.files import write_text
from samp.inputs import matrices, ridership
from samp.inputs.communities import POPULATIONS
from samp.inputs.formats import SUFFIXES, read_table
from samp.inputs.gtfs.archive import Archive
from samp.inputs.positions import read_shapes
from samp.inputs.table import Table
from samp.notes import Notes

_HEALTH = re.compile(r"(?i)clinic|health|hospital|facilit|doctor|saude|salud")
_ABOUT = {
    "gtfs": "GTFS feeds: zips or folders.",
    "communities": "Where people live: points or polygons, with a population column.",
    "facilities": "What they should reach. Without a `capacity` column, each counts as 1.",
    "ridership": "Boardings by stop. Without them they are estimated, and the results say so.",
    "streets": "An OpenStreetMap extract, for walks to follow.",
    "od": "A ready origin-destination matrix.",
}
_OPTIONAL = """\
# What is left out is chosen from the data. `samp check` shows each choice.
# service:
#   date: 2026-03-10           # default: a typical weekday
#   window: "07:00-09:00"      # default: the whole day
# model:
#   lowest: 10%                # the worst-served communities that count
# limits:
#   user_cost: 1%              # most that riders' total time may grow
#   line_change: 50%           # most that a line's fleet may change
#   shortest_headway_min: 4
#   vehicle_hours: 0%          # most that they may grow
#   moved: 20                  # most buses moved; default: no limit
# scenarios:
#   my-plan: my_plan.csv       # a what-if: columns line, and fleet or headway_min
"""


def _is_feed(path: Path) -> bool:
    try:
        return "stop_times.txt" in Archive(Source(path=str(path)), Notes()).members
    except SampError:
        return False


def _role(table: Table, source: PlaceSource) -> str | None:
    if table.find(None, POPULATIONS):
        return "communities"
    if table.find(None, matrices.ORIGINS) and table.find(None, matrices.DESTINATIONS):
        return "od"
    if table.find(None, ridership.usual_names("weekday")):
        return "ridership"
    try:
        shapes = read_shapes(table, source)
    except SampError:  # it has positions; `samp check` will say what is wrong with them
        return "facilities"
    if shapes is not None and (_HEALTH.search(table.name) or (shapes.geom_type == "Point").any()):
        return "facilities"
    return None


def _survey(folder: Path, home: Path) -> tuple[dict[str, list[Any]], list[str]]:
    found: dict[str, list[Any]] = {role: [] for role in _ABOUT}
    unused, counted = [], []
    for path in sorted(folder.iterdir()):
        name = Path(os.path.relpath(path, home)).as_posix()
        if path.name.startswith(".") or path.name in ("raw", "results"):
            continue
        if (path.is_dir() or path.suffix.lower() == ".zip") and _is_feed(path):
            found["gtfs"].append(name)
        elif path.suffix.lower() in (".pbf", ".osm") and not found["streets"]:
            found["streets"].append(name)
        elif path.suffix.lower() in SUFFIXES:
            try:
                table = read_table(source := PlaceSource(path=str(path)), Notes())
                role = _role(table, source)
            except SampError as error:
                unused.append(str(error))
                continue
            if role is None or (role in ("communities", "od") and found[role]):
                unused.append(f"{name}: its columns are {table.headings}.")
                continue
            found[role].append({"path": name})
            if role == "communities":
                counted = [{"path": name, "capacity": c} for c in table.cells if _HEALTH.search(c)]
    found["facilities"] = found["facilities"] or counted[:1]
    if found["od"]:
        unused += [
            f"{source['path']}: the OD matrix takes its place." for source in found["ridership"]
        ]
        found["ridership"] = []
    return found, unused


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def init(options: Namespace) -> None:
    folder, out = options.folder, options.out or options.folder / "city.yaml"
    if not folder.is_dir():
        raise SampError(f"{folder}: no such folder.")
    if out.exists():
        raise SampError(f"{out}: exists already. Delete it, or choose another with --out.")
    logging.getLogger("samp").setLevel(logging.ERROR)
    found, unused = _survey(folder, out.parent)
    name = re.sub(r"\W+", "-", folder.resolve().name.lower()).strip("-")[:80] or "city"
    lines = ["# A samp config. Paths are relative to this file.", f"name: {_yaml(name)}"]
    missing = [role for role in ("gtfs", "communities", "facilities") if not found[role]]
    for role, sources in found.items():
        if sources or role != "od":
            lines += ["", f"# {_ABOUT[role]}"]
            if len(sources) > 1:
                lines += [f"{role}:", *(f"  - {_yaml(source)}" for source in sources)]
            else:
                lines.append(f"{role}: {_yaml(sources[0])}" if sources else f"# {role}: FILE")
    lines += ["", *(f"# Not used: {' '.join(reason.split())}" for reason in unused), _OPTIONAL]
    write_text(out, "\n".join(lines))
    for role, sources in found.items():
        for source in sources:
            print(f"{role}: {_yaml(source)}")
    todo = f"No file was found for {', '.join(missing)}: fill that in. Then" if missing else "Next"
    print(f"Wrote {out}. {todo}: samp check {out}")
